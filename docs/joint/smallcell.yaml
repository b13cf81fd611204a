version: 1
description: joint against the other schemes on smallcell
scenario: smallcell
engine: model
seeds: {count: 10, first: 101}
set: {warmup: 1min}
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
metrics:
  - {field: score.delivered_share, title: Delivered distortion reduction, unit: share, better: higher}
  - backhaul_bytes
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - requests.failed
