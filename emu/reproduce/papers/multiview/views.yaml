version: 1
description: "Figs. 4.5 and 4.6: number of views"
scenario: multiview-paper
engine: model
seeds: 2
schemes:
  - lru
  - lfu
  - evea
  - {name: lru, label: lru with synthesis, settings: {synthesis: ue, range: 3}} # not in the thesis
vary:
  - name: views
    title: Views of a video
    values:
      - {label: 8, set: {content.views: 1x8}}
      - {label: 16, set: {content.views: 1x16}}
      - {label: 32, set: {content.views: 1x32}}
  - key: workload.view_zipf
    title: Views
    values: [{value: 0.8, label: Zipf}, {value: 0, label: uniform}]
metrics:
  - hit_ratio
  - {field: score.cost, title: Cost per request, better: lower}
