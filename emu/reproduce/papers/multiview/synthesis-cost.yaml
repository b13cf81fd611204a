version: 1
description: "Figs. 4.8 and 4.9: unit cost of synthesis, for one video in 4 slots and 10,000 requests"
scenario: multiview-paper
engine: model
seeds: 1
set: {content.videos: 1, cells.cache: 120MB, duration: 100000s}
schemes: [evea, mdp] # the baselines never synthesise, so their lines would be flat
vary:
  - name: alpha
    title: Unit cost of synthesis
    values:
      - {label: 0.1, set: {scheme.synthesis_cost: 0.1, score.synthesis_cost: 0.1}}
      - {label: 0.2, set: {scheme.synthesis_cost: 0.2, score.synthesis_cost: 0.2}}
      - {label: 0.3, set: {scheme.synthesis_cost: 0.3, score.synthesis_cost: 0.3}}
      - {label: 0.4, set: {scheme.synthesis_cost: 0.4, score.synthesis_cost: 0.4}}
      - {label: 0.5, set: {scheme.synthesis_cost: 0.5, score.synthesis_cost: 0.5}}
      - {label: 0.6, set: {scheme.synthesis_cost: 0.6, score.synthesis_cost: 0.6}}
  - {key: scheme.range, title: Synthesis range, values: [3, 4]}
metrics:
  - {field: scheme_figures.planned_cost, title: Planned cost per request, better: lower}
  - {field: score.two_view_share, title: Requests that got two views}
