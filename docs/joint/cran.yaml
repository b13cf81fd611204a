version: 1
description: joint against the other schemes on cran
scenario: cran
engine: model
seeds: {count: 10, first: 101}
set: {scheme.range: 2, dilation: 1}
schemes:
  - joint
  - mmd
  - vs-lfu
  - {name: evea, settings: {synthesis: core}}
  - {name: evea, label: evea-1e6, settings: {synthesis: core, lookahead: 1000000}}
  - {name: sieve, settings: {synthesis: core}}
  - {name: kp-optimal, settings: {time_limit: 1s}}
  - {name: joint, label: joint-without-derivation, settings: {without: derivation}}
  - {name: joint, label: joint-without-cooperation, settings: {without: cooperation}}
  - {name: joint, label: joint-without-gaze, settings: {without: gaze}}
  - {name: joint, label: joint-without-measurement, settings: {without: measurement}}
  - {name: joint, label: joint-without-prefetch, settings: {without: prefetch}}
metrics:
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - backhaul_bytes
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - {field: scheme_figures.hit_ratio_bound, title: Bound on a fixed placement}
  - requests.failed
