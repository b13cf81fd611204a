version: 1
description: "Fig. 5: processing power, at 12% cache"
scenario: raven-paper
engine: model
seeds: 1
set: {cells.cache: 45.6GB}
schemes: [jccp, raven, cocache, cachepro]
vary:
  - {key: scheme.power, title: Processing power, values: [0.2, 0.6, 1.2]}
  # The study's cell, and one that its radio covers.
  - {key: ues.distance, title: Cell radius, values: [5km, 1km]}
# At 5 km nearly every request times out on the radio, so these are the schemes' decisions and not deliveries.
metrics:
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
  - {field: scheme_figures.planned_delay_ms, title: Planned delay, better: lower}
  - {field: score.origin_gb, title: Origin traffic, unit: GB, better: lower}
