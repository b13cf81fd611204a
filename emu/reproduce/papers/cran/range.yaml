version: 1
description: "Fig. 5: synthesis range at 10% cache, with 100,000 of the study's 2.5 million requests"
scenario: cran-paper
engine: model
seeds: 1
set: {duration: 200min, scheme.copy: false}
schemes:
  - lfu
  - mmd
  - vs-lfu
  - vs-random
  - {name: evea, settings: {synthesis: core}}
  - kp-optimal
vary:
  - {key: scheme.range, title: Synthesis range, values: [2, 5, 10]}
metrics:
  - hit_ratio
  - {field: score.backhaul_gb, title: Backhaul traffic, unit: GB, better: lower}
  - {field: score.formula_latency_ms, title: Latency by the formula, better: lower}
  - {field: score.qoe, title: QoE, better: higher}
