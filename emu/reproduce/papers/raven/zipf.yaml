version: 1
description: "Fig. 6: skew of popularity, at 5% cache"
scenario: raven-paper
engine: model
seeds: 2
set: {cells.cache: 19GB}
schemes: [jccp, raven, cocache, cachepro]
vary:
  - {key: workload.zipf, title: Zipf parameter, values: [0.1, 0.5, 1]}
  # The study's cell, and one that its radio covers.
  - {key: ues.distance, title: Cell radius, values: [5km, 1km]}
# At 5 km nearly every request times out on the radio, so these are the schemes' decisions and not deliveries.
metrics:
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
  - {field: scheme_figures.planned_delay_ms, title: Planned delay, better: lower}
  - {field: score.origin_gb, title: Origin traffic, unit: GB, better: lower}
