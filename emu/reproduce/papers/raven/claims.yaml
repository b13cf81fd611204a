version: 1
title: RAN-aware caching with transcoding
note: >
  Modelled in the study's 5 km cell, where nearly every request times out on the radio. Hits and delay are therefore as
  planned (`planned_hit_ratio`, `planned_delay_ms`), not as delivered. Measured: cells of 500 m, for 7 s after a warm-up.
sweeps:
  - {name: load}
  - {name: cache}
  - {name: power}
  - {name: zipf}
  - {name: library}
  - {name: transcoding}
  - {name: sockets, quick: [duration=2s]}
claims:
  - id: hits
    text: Hit ratio of `raven` ÷ `jccp`, 10 to 12% cache
    paper: 1.1×
    form: ratio
    about: 1.1
    modelled:
      {sweep: cache, field: scheme_figures.planned_hit_ratio, schemes: [raven], against: [jccp], at: ["10%, 5km", "12%, 5km"], pick: mean}
    measured: {sweep: sockets, field: hit_ratio, schemes: [raven], against: [jccp]}
  - id: zipf-low
    text: The same, Zipf 0.1 and 5% cache
    paper: 1.2×
    form: ratio
    about: 1.2
    modelled: {sweep: zipf, field: scheme_figures.planned_hit_ratio, schemes: [raven], against: [jccp], at: ["0.1, 5km"]}
  - id: zipf-high
    text: The same, Zipf 1
    paper: 1.09×
    form: ratio
    about: 1.09
    modelled: {sweep: zipf, field: scheme_figures.planned_hit_ratio, schemes: [raven], against: [jccp], at: ["1, 5km"]}
  - id: origin
    text: Origin traffic ÷ `jccp`'s, 10% cache
    paper: 0.4×
    form: ratio
    about: 0.4
    modelled: {sweep: cache, field: backhaul_bytes, schemes: [raven], against: [jccp], at: ["10%, 5km"]}
    measured: {sweep: sockets, field: backhaul_bytes, schemes: [raven], against: [jccp]}
  - id: delay-5
    text: Delay ÷ `jccp`'s, 5% cache
    paper: 0.885×
    form: ratio
    about: 0.885
    modelled: {sweep: cache, field: scheme_figures.planned_delay_ms, schemes: [raven], against: [jccp], at: ["5%, 5km"]}
  - id: delay-12
    text: The same, 12% cache
    paper: 1.13×
    form: ratio
    about: 1.13
    modelled: {sweep: cache, field: scheme_figures.planned_delay_ms, schemes: [raven], against: [jccp], at: ["12%, 5km"]}
  - id: no-transcoding
    text: Hit ratio without transcoding
    paper: 70.43%
    form: value
    unit: "%"
    about: 0.7043
    modelled: {sweep: transcoding, field: scheme_figures.planned_hit_ratio, schemes: [raven], at: ["0, 5km"]}
  - id: cachepro
    text: Hit ratio of `cachepro` ÷ the others', closest case
    paper: last
    form: ratio
    below: 1
    modelled:
      sweep: cache
      field: scheme_figures.planned_hit_ratio
      schemes: [cachepro]
      against: [raven, jccp, cocache]
      at: ["5%, 5km", "10%, 5km", "12%, 5km"]
      pick: most
    measured: {sweep: sockets, field: hit_ratio, schemes: [cachepro], against: [raven, jccp], pick: most}
  - id: load
    text: Hit ratio of `highest-bitrate`, a request every 2 min ÷ every 50
    paper: falls
    form: ratio
    below: 1
    modelled:
      {sweep: load, field: scheme_figures.planned_hit_ratio, schemes: [highest-bitrate], at: ["2min, 5km"], since: ["50min, 5km"]}
