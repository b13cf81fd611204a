version: 1
description: "Fig. 8: tiling, with 4 MB for a whole chunk at each"
scenario: multicell-paper
engine: model
seeds: 1
set: {duration: 15s}
schemes: [ic, rac]
vary:
  - name: tiling
    title: Tiles in a panorama
    values: # labels are the study's columns x rows
      - {label: 1x1, number: 1, set: {content.tiles: 1x1, content.size: 4MB}}
      - {label: 6x4, number: 24, set: {content.tiles: 4x6, content.size: 166666B}}
      - {label: 8x6, number: 48, set: {content.tiles: 6x8, content.size: 83333B}}
      - {label: 10x8, number: 80, set: {content.tiles: 8x10, content.size: 50kB}}
      - {label: 12x10, number: 120, set: {content.tiles: 10x12, content.size: 33333B}}
metrics: [mtp_ms.mean, tile_hit_ratio, within_budget, requests.failed, {field: score.latency_saved_ms, title: Latency saved}]
