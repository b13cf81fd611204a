version: 1
description: joint against the other schemes on cran-paper
scenario: cran-paper
engine: model
seeds: {count: 10, first: 101}
set: {duration: 200min, scheme.range: 2}
schemes:
  - joint
  - vs-lfu
  - {name: evea, settings: {synthesis: core}}
  - {name: evea, label: evea-1e6, settings: {synthesis: core, lookahead: 1000000}}
  - {name: kp-optimal, settings: {time_limit: 1s}}
metrics:
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - backhaul_bytes
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - {field: scheme_figures.hit_ratio_bound, title: Bound on a fixed placement}
  - requests.failed
