version: 1
title: The multi-view proxy
note: >
  Worst cases are over both baselines and both laws of view popularity. The thesis says only "close to" the optimum,
  which is read as within 5%. Measured: 50 videos with Zipf views, for 7 s after a warm-up.
sweeps:
  - {name: cache}
  - {name: range}
  - {name: views}
  - {name: mdp, quick: [duration=100000s]}
  - {name: synthesis-cost}
  - {name: sockets, quick: [duration=2s]}
claims:
  - id: hits
    text: Hit ratio of `evea` ÷ `lru` and `lfu`, 32 views, worst case
    paper: at least 1.3×
    form: ratio
    above: 1.3
    modelled: {sweep: views, field: hit_ratio, schemes: [evea], against: [lru, lfu], at: ["32, Zipf", "32, uniform"], pick: least}
    measured: {sweep: sockets, field: hit_ratio, schemes: [evea], against: [lru, lfu], pick: least}
  - id: cost
    text: Cost, likewise
    paper: at most 0.7×
    form: ratio
    below: 0.7
    modelled: {sweep: views, field: score.cost, schemes: [evea], against: [lru, lfu], at: ["32, Zipf", "32, uniform"], pick: most}
    measured: {sweep: sockets, field: score.cost, schemes: [evea], against: [lru, lfu], pick: most}
  - id: mdp
    text: Cost of `evea` ÷ `mdp`, worst case
    paper: close to 1
    form: ratio
    below: 1.05
    modelled:
      sweep: mdp
      field: score.cost
      schemes: [evea]
      against: [mdp]
      at: ["4, 2 slots", "8, 2 slots", "16, 2 slots", "4, 4 slots", "8, 4 slots", "16, 4 slots"]
      pick: most
  - id: stops-3
    text: Requests synthesised at unit cost 0.4, range 3
    paper: none (under 1%)
    form: value
    unit: "%"
    below: 0.01
    modelled: {sweep: synthesis-cost, field: score.two_view_share, schemes: [evea, mdp], at: ["0.4, 3"], pick: most}
  - id: stops-4
    text: The same at 0.3, range 4
    paper: none (under 1%)
    form: value
    unit: "%"
    below: 0.01
    modelled: {sweep: synthesis-cost, field: score.two_view_share, schemes: [evea, mdp], at: ["0.3, 4"], pick: most}
