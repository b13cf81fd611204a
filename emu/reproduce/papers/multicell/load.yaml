version: 1
description: "Figs. 11 and 14: request rate and routing. Each request is a switch of viewport"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes:
  - drc
  - rac
  - {name: rac-batched, label: batching misses, settings: {batch: misses}}
  - {name: rac-batched, label: batching all, settings: {batch: all}}
vary:
  - name: interval
    title: Time between requests
    values:
      - {label: 3ms, set: {workload.rate: 0.926/s}}
      - {label: 20ms, set: {workload.rate: 0.139/s}}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
