version: 1
description: "Figs. 4.3 and 4.4: synthesis range, which the baselines do not use"
scenario: multiview-paper
engine: model
seeds: 1
schemes: [{name: lru, settings: {range: 2}}, {name: lfu, settings: {range: 2}}, evea]
vary:
  - {key: scheme.range, title: Synthesis range, values: [1, 2, 3, 5]}
  - key: workload.view_zipf
    title: Views
    values: [{value: 0.8, label: Zipf}, {value: 0, label: uniform}]
metrics:
  - hit_ratio
  - {field: score.cost, title: Cost per request, better: lower}
  - {field: score.two_view_share, title: Requests that got two views}
