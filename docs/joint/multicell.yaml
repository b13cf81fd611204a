version: 1
description: joint against the other schemes on multicell
scenario: multicell
engine: model
seeds: {count: 10, first: 101}
set: {duration: 30s, warmup: 1min}
schemes:
  - joint
  - rac
  - drc
  - ic
  - lru
  - lfu
  - fifo
  - sieve
  - s3fifo
  - gdsf
  - {name: drc, label: all-local, set: {cells.cache: 10GB}}
  - {name: joint, label: joint-without-cooperation, settings: {without: cooperation}}
  - {name: joint, label: joint-without-gaze, settings: {without: gaze}}
  - {name: joint, label: joint-without-measurement, settings: {without: measurement}}
  - {name: joint, label: joint-without-prefetch, settings: {without: prefetch}}
metrics:
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - backhaul_bytes
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - requests.failed
