version: 1
description: "Fig. 3: request rate, with about 14,400 requests at each"
scenario: raven-paper
engine: model
seeds: 1
schemes: [highest-bitrate, raven]
vary:
  - name: interval
    title: Time between a UE's requests
    values:
      - {label: 2min, set: {workload.rate: 30/h, duration: 6h}}
      - {label: 8min, set: {workload.rate: 7.5/h, duration: 24h}}
      - {label: 50min, set: {workload.rate: 1.2/h, duration: 150h}}
  # The study's cell, and one that its radio covers.
  - {key: ues.distance, title: Cell radius, values: [5km, 1km]}
# At 5 km nearly every request times out on the radio, so these are the schemes' decisions and not deliveries.
metrics:
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
  - {field: scheme_figures.planned_delay_ms, title: Planned delay, better: lower}
  - {field: score.origin_gb, title: Origin traffic, unit: GB, better: lower}
