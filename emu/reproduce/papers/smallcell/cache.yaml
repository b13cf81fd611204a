version: 1
description: "Fig. 2: cache size"
scenario: smallcell-paper
engine: model
seeds: 1
schemes: [icnt, jcnt, layered]
vary:
  - name: cache
    title: Each cache, as a share of the catalogue
    unit: "%"
    values:
      - label: 5%
        number: 5
        set:
          nodes.cell1.cache: 4502kB
          nodes.cell2.cache: 4502kB
          nodes.cell3.cache: 4502kB
          nodes.cell4.cache: 4502kB
          nodes.cell5.cache: 4502kB
      - label: 10%
        number: 10
        set:
          nodes.cell1.cache: 9004kB
          nodes.cell2.cache: 9004kB
          nodes.cell3.cache: 9004kB
          nodes.cell4.cache: 9004kB
          nodes.cell5.cache: 9004kB
      - label: 25%
        number: 25
        set:
          nodes.cell1.cache: 22510kB
          nodes.cell2.cache: 22510kB
          nodes.cell3.cache: 22510kB
          nodes.cell4.cache: 22510kB
          nodes.cell5.cache: 22510kB
metrics:
  - {field: score.planned_share, title: Planned distortion reduction, better: higher}
  - {field: score.delivered_share, title: Delivered distortion reduction, better: higher}
  - {field: scheme_figures.planned_hit_ratio, title: Planned hit ratio, better: higher}
