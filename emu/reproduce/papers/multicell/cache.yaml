version: 1
description: "Fig. 9a: cache size"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes: [drc, rac, ic, mpc]
vary:
  - name: cache
    title: Each cache, as a share of the catalogue
    values:
      - {label: 0.2, set: {core.cache: 480MB, cells.cache: 480MB}}
      - {label: 0.6, set: {core.cache: 1440MB, cells.cache: 1440MB}}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
