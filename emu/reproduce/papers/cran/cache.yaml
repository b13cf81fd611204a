version: 1
description: "Fig. 4: cache size, with 500,000 of the study's 2.5 million requests"
scenario: cran-paper
engine: model
seeds: 1
set: {duration: 1000min, scheme.range: 2, scheme.copy: false}
schemes:
  - lfu
  - mmd
  - vs-lfu
  - vs-random
  - {name: evea, settings: {synthesis: core}}
  - kp-optimal
vary:
  - name: cache
    title: All caches, as a share of the library
    unit: "%"
    values:
      - {label: 10%, number: 10, set: {core.cache: 11.85GB, cells.cache: 2.963GB}}
      - {label: 20%, number: 20, set: {core.cache: 23.7GB, cells.cache: 5.926GB}}
      - {label: 30%, number: 30, set: {core.cache: 35.55GB, cells.cache: 8.889GB}}
metrics:
  - hit_ratio
  - {field: score.backhaul_gb, title: Backhaul traffic, unit: GB, better: lower}
  - {field: score.formula_latency_ms, title: Latency by the formula, better: lower}
  - {field: score.qoe, title: QoE, better: higher}
