version: 1
description: "Fig. 3a: delay of the small cells' links"
scenario: smallcell-paper
engine: model
seeds: 1
schemes: [icnt, jcnt, layered]
vary:
  - key: radio.rate
    title: Delay of a small cell
    unit: s/Mbit
    values: [{value: 1Mbit/s, label: 1}, {value: 500kbit/s, label: 2}, {value: 250kbit/s, label: 4}]
metrics:
  - {field: score.planned_share, title: Planned distortion reduction, better: higher}
  - {field: score.delivered_share, title: Delivered distortion reduction, better: higher}
