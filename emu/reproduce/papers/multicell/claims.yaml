version: 1
title: Rendering-aware tile caching
note: >
  Latency is mean MTP on both engines. Scarce rendering is a fifth of the study's processor. The study can be read as
  batching every request or only misses, so both are judged. Measured: 4 cells and small viewports, for 4 s.
sweeps:
  - {name: tiling, quick: [duration=3s]}
  - {name: cache, quick: [duration=3s]}
  - {name: rendering, quick: [duration=3s]}
  - {name: zipf, quick: [duration=3s]}
  - {name: load, quick: [duration=3s]}
  - {name: density, quick: [duration=3s]}
  - {name: sockets, quick: [duration=1s]}
claims:
  - id: budget
    text: MTP of `rac` with 10x8 tiles
    paper: under 20 ms
    form: value
    unit: "ms"
    below: 20
    modelled: {sweep: tiling, field: mtp_ms.mean, schemes: [rac], at: [10x8]}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [rac]}
  - id: tiling
    text: That MTP ÷ the best other tiling's
    paper: the lowest
    form: ratio
    below: 1
    modelled: {sweep: tiling, field: mtp_ms.mean, schemes: [rac], at: [10x8], since: [1x1, 6x4, 8x6, 12x10], pick: most}
  - id: drc
    text: MTP of `rac` − `drc`, mean over cache sizes
    paper: -6 ms
    form: difference
    unit: "ms"
    about: -6
    modelled: {sweep: cache, field: mtp_ms.mean, schemes: [rac], against: [drc], at: [0.2, 0.6], pick: mean}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [rac], against: [drc]}
  - id: scarce
    text: The same, when rendering is scarce
    paper: -10 ms or more
    form: difference
    unit: "ms"
    below: -10
    modelled: {sweep: rendering, field: mtp_ms.mean, schemes: [rac], against: [drc], at: [0.2]}
  - id: batched-all
    text: MTP of `rac-batched` at the lightest load, batching all
    paper: over 28 ms
    form: value
    unit: "ms"
    above: 28
    modelled: {sweep: load, field: mtp_ms.mean, schemes: [batching all], at: [20ms]}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [batching all]}
  - id: batched-misses
    text: The same, batching only misses
    paper: over 28 ms
    form: value
    unit: "ms"
    above: 28
    modelled: {sweep: load, field: mtp_ms.mean, schemes: [batching misses], at: [20ms]}
  - id: forwarding
    text: Time to forward a request (the `lookup` stage)
    paper: 2 ms
    form: value
    unit: "ms"
    about: 2
    modelled: {sweep: tiling, field: stages_ms.lookup, schemes: [rac], at: [10x8]}
    measured: {sweep: sockets, field: stages_ms.lookup, schemes: [rac]}
  - id: density
    text: MTP of `rac`, 64 cells ÷ 25
    paper: falls
    form: ratio
    below: 1
    modelled: {sweep: density, field: mtp_ms.mean, schemes: [rac], at: [64], since: [25]}
  - id: psnr
    text: Viewport PSNR of `rac` − `rac-batched`, batching all
    paper: higher
    form: difference
    unit: dB
    above: 0
    measured: {sweep: sockets, field: viewport_psnr_db.mean, schemes: [rac], against: [batching all]}
  - id: steadier
    text: Its deviation, as a ratio
    paper: lower
    form: ratio
    below: 1
    measured: {sweep: sockets, field: viewport_psnr_db.deviation, schemes: [rac], against: [batching all]}
  - id: rank
    text: Correlation of predicted and true tile rank
    paper: above 0.75
    untestable: it needs head traces together with the videos that were watched
