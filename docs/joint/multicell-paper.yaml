version: 1
description: joint against the other schemes on multicell-paper
scenario: multicell-paper
engine: model
seeds: {count: 10, first: 101}
set: {duration: 15s, warmup: 5min}
schemes:
  - joint
  - rac
  - drc
  - fifo
  - {name: drc, label: all-local, set: {cells.cache: 10GB}}
metrics:
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - backhaul_bytes
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - requests.failed
