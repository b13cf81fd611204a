version: 1
description: Does a larger cell cache help?
scenario: quickstart
engine: model
set: {duration: 30min, ues.per_cell: 1}
schemes:
  - lru
  - {name: vs-lfu, label: near, settings: {range: 2}}
vary:
  - {key: cells.cache, values: [1MB]}
seeds: {count: 3, first: 4}
metrics:
  - hit_ratio
  - {field: requests.issued, title: Requests, better: higher}
baseline: lru
