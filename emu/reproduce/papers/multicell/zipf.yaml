version: 1
description: "Fig. 10: skew of popularity"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes: [drc, rac, ic]
vary:
  - {key: workload.zipf, title: Zipf parameter, values: [0.4, 1.2]}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
