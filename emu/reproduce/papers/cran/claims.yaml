version: 1
title: View synthesis over C-RAN
note: >
  Modelled latency is the study's own formula. Measured latency is mean MTP, which adds the radio, decoding and the
  display. Measured: 4 cells at about 30% cache, for 4 s at dilation 2, after a warm-up.
sweeps:
  - {name: cache, quick: [duration=120min]}
  - {name: range, quick: [duration=40min]}
  - {name: sockets, quick: [duration=1s]}
claims:
  - id: hits-10
    text: Hit ratio of `mmd` ÷ `lfu`, 10% cache
    paper: 1.67×
    form: ratio
    about: 1.67
    modelled: {sweep: cache, field: hit_ratio, schemes: [mmd], against: [lfu], at: [10%]}
  - id: hits-30
    text: The same, 30% cache
    paper: 1.4×
    form: ratio
    about: 1.4
    modelled: {sweep: cache, field: hit_ratio, schemes: [mmd], against: [lfu], at: [30%]}
    measured: {sweep: sockets, field: hit_ratio, schemes: [mmd], against: [lfu]}
  - id: evea
    text: Hit ratio ÷ `evea`'s, 30% cache
    paper: 1.05×
    form: ratio
    about: 1.05
    modelled: {sweep: cache, field: hit_ratio, schemes: [mmd], against: [evea], at: [30%]}
    measured: {sweep: sockets, field: hit_ratio, schemes: [mmd], against: [evea]}
  - id: optimal
    text: Hit ratio ÷ `kp-optimal`'s, 10% cache
    paper: 0.9×
    form: ratio
    about: 0.9
    modelled: {sweep: cache, field: hit_ratio, schemes: [mmd], against: [kp-optimal], at: [10%]}
  - id: backhaul
    text: Backhaul traffic ÷ the other online schemes', worst case
    paper: at most 0.75×
    form: ratio
    below: 0.75
    modelled:
      {sweep: cache, field: backhaul_bytes, schemes: [mmd], against: [lfu, vs-lfu, vs-random, evea], at: [10%, 20%, 30%], pick: most}
    measured: {sweep: sockets, field: backhaul_bytes, schemes: [mmd], against: [lfu, evea], pick: most}
  - id: latency
    text: Latency, best case
    paper: under 16 ms
    form: value
    unit: ms
    below: 16
    modelled: {sweep: cache, field: score.formula_latency_ms, schemes: [mmd], at: [10%, 20%, 30%], pick: least}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [mmd]}
  - id: latency-lfu
    text: Latency ÷ `lfu`'s, best case
    paper: 0.7×
    form: ratio
    about: 0.7
    modelled: {sweep: cache, field: score.formula_latency_ms, schemes: [mmd], against: [lfu], at: [10%, 20%, 30%], pick: least}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [mmd], against: [lfu]}
  - id: qoe
    text: QoE ÷ `lfu`'s, best case
    paper: 1.6×
    form: ratio
    about: 1.6
    modelled: {sweep: cache, field: score.qoe, schemes: [mmd], against: [lfu], at: [10%, 20%, 30%], pick: most}
    measured: {sweep: sockets, field: score.qoe, schemes: [mmd], against: [lfu]}
  - id: range-lfu
    text: Lead in hits over `lfu`, range 10 ÷ range 2
    paper: grows
    form: ratio
    above: 1
    modelled: {sweep: range, field: hit_ratio, schemes: [mmd], against: [lfu], at: [10], since: [2]}
  - id: range-others
    text: The same over the other online schemes, worst case
    paper: grows
    form: ratio
    above: 1
    modelled: {sweep: range, field: hit_ratio, schemes: [mmd], against: [vs-lfu, vs-random, evea], at: [10], since: [2], pick: least}
