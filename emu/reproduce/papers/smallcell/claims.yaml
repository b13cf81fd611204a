version: 1
title: Tiles and layers across overlapping cells
note: >
  Modelled figures are the planned share of distortion reduction, which is the study's own measure: each UE has a cell's
  whole rate. "Far ahead" is read as at least 1.2×, and "barely hurt" as at least 0.9×. Measured: the share delivered in
  time, with 2 small cells, 4 UEs and 10% cache.
sweeps:
  - {name: cache}
  - {name: link}
  - {name: zipf}
  - {name: density}
  # A run plans to fill the caches, so they shrink with it.
  - {name: sockets, quick: [duration=2s, content.segments=2, nodes.cell1.cache=187kB, nodes.cell2.cache=187kB]}
claims:
  - id: ahead
    text: Share of `layered` ÷ both baselines, 5 to 10% cache, worst case
    paper: far ahead
    form: ratio
    above: 1.2
    modelled:
      {sweep: cache, field: score.planned_share, schemes: [layered], against: [jcnt, icnt], at: [5%, 10%], pick: least}
    measured: {sweep: sockets, field: score.delivered_share, schemes: [layered], against: [jcnt, icnt], pick: least}
  - id: icnt
    text: Share of `layered` − `icnt`, Zipf 0.5
    paper: +36 points
    form: difference
    unit: "points"
    about: 0.36
    modelled: {sweep: zipf, field: score.planned_share, schemes: [layered], against: [icnt], at: [0.5]}
  - id: jcnt
    text: Share of `layered` − `jcnt`, Zipf 0.5
    paper: +30 points
    form: difference
    unit: "points"
    about: 0.30
    modelled: {sweep: zipf, field: score.planned_share, schemes: [layered], against: [jcnt], at: [0.5]}
  - id: link
    text: Share of `layered`, at 2 s/Mbit ÷ at 1
    paper: barely hurt
    form: ratio
    above: 0.9
    modelled: {sweep: link, field: score.planned_share, schemes: [layered], at: [2], since: [1]}
  - id: density
    text: Share with 8 cells ÷ with 5, worst scheme
    paper: rises
    form: ratio
    above: 1
    modelled:
      {sweep: density, field: score.planned_share, schemes: [layered, jcnt, icnt], at: [8], since: [5], pick: least}
