version: 1
description: "Fig. 9b: rendering capacity, which does not affect the schemes that render at the UE"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes: [drc, rac]
vary:
  - name: rendering
    title: Share of the study's processor
    values:
      - {label: 0.2, set: {cells.speed: 3.2, core.speed: 3.2}}
      - {label: 0.6, set: {cells.speed: 9.6, core.speed: 9.6}}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
