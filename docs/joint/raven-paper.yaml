version: 1
description: joint against the other schemes on raven-paper
scenario: raven-paper
engine: model
seeds: {count: 10, first: 101}
set: {ues.distance: 1km}
schemes:
  - joint
  - raven
  - jccp
  - cocache
  - cachepro
  - highest-bitrate
  - {name: lru, settings: {transcoding: true, copy: false}}
  - {name: lfu, settings: {transcoding: true, copy: false}}
  - {name: fifo, settings: {transcoding: true, copy: false}}
  - {name: sieve, settings: {transcoding: true, copy: false}}
  - {name: s3fifo, settings: {transcoding: true, copy: false}}
  - {name: gdsf, settings: {transcoding: true, copy: false}}
  - {name: lfu, label: lfu-copy, settings: {transcoding: true}}
  - {name: gdsf, label: gdsf-copy, settings: {transcoding: true}}
  - {name: raven-optimal, settings: {time_limit: 2s}}
metrics:
  - {field: hit_ratio, title: Hit ratio, unit: share, better: higher}
  - backhaul_bytes
  - {field: mtp_ms.mean, title: Mean MTP, unit: ms, better: lower}
  - {field: scheme_figures.hit_ratio_bound, title: Bound on a fixed placement}
  - requests.failed
