version: 1
description: "Fig. 4: cache size"
scenario: raven-paper
engine: model
seeds: 2
schemes: [jccp, raven, cocache, cachepro, {name: raven-optimal, settings: {time_limit: 2s}}]
vary:
  - name: cache
    title: Each cache, as a share of the library
    unit: "%"
    values:
      - {label: 5%, number: 5, set: {cells.cache: 19GB}}
      - {label: 10%, number: 10, set: {cells.cache: 38GB}}
      - {label: 12%, number: 12, set: {cells.cache: 45.6GB}}
  # The study's cell, and one that its radio covers.
  - {key: ues.distance, title: Cell radius, values: [5km, 1km]}
# At 5 km nearly every request times out on the radio, so these are the schemes' decisions and not deliveries.
metrics:
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
  - {field: scheme_figures.planned_delay_ms, title: Planned delay, better: lower}
  - {field: score.origin_gb, title: Origin traffic, unit: GB, better: lower}
