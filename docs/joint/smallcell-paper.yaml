version: 1
description: joint against the other schemes on smallcell-paper
scenario: smallcell-paper
engine: model
seeds: {count: 10, first: 101}
set: {warmup: 2min}
schemes:
  - joint
  - {name: layered, settings: {share_air: false}}
  - {name: layered, label: layered-shared, settings: {share_air: true}}
  - jcnt
  - icnt
  - lru
  - lfu
  - fifo
  - sieve
  - s3fifo
  - gdsf
  - {name: joint, label: joint-without-cooperation, settings: {without: cooperation}}
  - {name: joint, label: joint-without-gaze, settings: {without: gaze}}
  - {name: joint, label: joint-without-measurement, settings: {without: measurement}}
  - {name: joint, label: joint-without-prefetch, settings: {without: prefetch}}
  - {name: joint, label: joint-without-shedding, settings: {without: shedding}}
metrics:
  - {field: score.delivered_share, title: Delivered distortion reduction, unit: share, better: higher}
  - backhaul_bytes
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - requests.failed
