version: 1
description: "2 small cells and 4 UEs, against real deadlines"
scenario: smallcell
engine: emu
seeds: 1
set: {duration: 6s, content.segments: 6, nodes.cell1.cache: 560kB, nodes.cell2.cache: 560kB} # 10% of the catalogue
schemes: [icnt, jcnt, layered]
metrics:
  - {field: score.planned_share, title: Planned distortion reduction, better: higher}
  - {field: score.delivered_share, title: Delivered distortion reduction, better: higher}
