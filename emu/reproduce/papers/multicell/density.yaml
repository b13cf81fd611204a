version: 1
description: "Fig. 12: cells in one square kilometre, at one request in 3 ms"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes: [ic, rac]
vary:
  - name: cells
    title: Cells
    values:
      - {label: 25, set: {cells.count: 25, cells.spacing: 200m, workload.rate: 1.333/s}}
      - {label: 64, set: {cells.count: 64, cells.spacing: 125m, workload.rate: 0.521/s}}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
