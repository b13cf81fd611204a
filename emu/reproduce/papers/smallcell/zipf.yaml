version: 1
description: "Fig. 3b: skew of popularity"
scenario: smallcell-paper
engine: model
seeds: 1
schemes: [icnt, jcnt, layered]
vary:
  - {key: workload.zipf, title: Zipf parameter, values: [0.5, 1, 2]}
metrics:
  - {field: score.planned_share, title: Planned distortion reduction, better: higher}
  - {field: score.delivered_share, title: Delivered distortion reduction, better: higher}
