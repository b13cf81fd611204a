version: 1
description: joint against the other schemes on multiview-paper
scenario: multiview-paper
engine: model
seeds: {count: 10, first: 101}
set: {scheme.range: 3}
schemes:
  - joint
  - evea
  - {name: evea, label: evea-1e3, settings: {lookahead: 1000}}
  - {name: evea, label: evea-1e6, settings: {lookahead: 1000000}}
  - {name: lru, settings: {synthesis: ue}}
  - {name: lfu, settings: {synthesis: ue}}
  - {name: fifo, settings: {synthesis: ue}}
  - {name: sieve, settings: {synthesis: ue}}
  - {name: s3fifo, settings: {synthesis: ue}}
  - {name: gdsf, settings: {synthesis: ue}}
  - {name: belady, settings: {synthesis: ue}}
metrics:
  - {field: score.cost, title: Cost per request, better: lower}
  - backhaul_bytes
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - requests.failed
