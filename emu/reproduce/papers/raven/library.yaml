version: 1
description: "Fig. 7: number of videos, with caches of 19 GB"
scenario: raven-paper
engine: model
seeds: 1
set: {cells.cache: 19GB}
schemes: [jccp, raven, cocache, cachepro]
vary:
  - {key: content.videos, title: Videos, values: [100, 400, 1000]}
  # The study's cell, and one that its radio covers.
  - {key: ues.distance, title: Cell radius, values: [5km, 1km]}
# At 5 km nearly every request times out on the radio, so these are the schemes' decisions and not deliveries.
metrics:
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
  - {field: scheme_figures.planned_delay_ms, title: Planned delay, better: lower}
  - {field: score.origin_gb, title: Origin traffic, unit: GB, better: lower}
