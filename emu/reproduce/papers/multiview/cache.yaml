version: 1
description: "Figs. 4.1 and 4.2: cache size"
scenario: multiview-paper
engine: model
seeds: 3
schemes:
  - lru
  - lfu
  - evea
  - {name: lru, label: lru with synthesis, settings: {synthesis: ue, range: 3}} # not in the thesis
vary:
  - {key: cells.cache, title: Cache size, values: [150GB, 450GB, 750GB]}
  - key: workload.view_zipf
    title: Views
    values: [{value: 0.8, label: Zipf}, {value: 0, label: uniform}]
metrics:
  - hit_ratio
  - {field: score.cost, title: Cost per request, better: lower}
