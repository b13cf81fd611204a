version: 1
description: "Fig. 3c: number of small cells"
scenario: smallcell-paper
engine: model
seeds: 1
schemes: [icnt, jcnt, layered]
set: # the network of smallcell-paper, with three more cells that start out of reach
  nodes:
    - {name: origin, role: origin}
    - {name: core, role: core, cache: 0}
    - {name: macro, role: cell, cache: 0, radio: {rate: 200kbit/s, up_rate: 10Mbit/s, radius: 1km, power: -50dBm}}
    - {name: cell1, role: cell, cache: 9004kB, position: [84m, -120m]}
    - {name: cell2, role: cell, cache: 9004kB, position: [-11m, 349m]}
    - {name: cell3, role: cell, cache: 9004kB, position: [-267m, 88m]}
    - {name: cell4, role: cell, cache: 9004kB, position: [78m, -313m]}
    - {name: cell5, role: cell, cache: 9004kB, position: [121m, 22m]}
    - {name: cell6, role: cell, cache: 9004kB, position: [6km, 0m]}
    - {name: cell7, role: cell, cache: 9004kB, position: [7km, 0m]}
    - {name: cell8, role: cell, cache: 9004kB, position: [8km, 0m]}
    - {name: ue1, role: ue, position: [-334m, 150m]}
    - {name: ue2, role: ue, position: [349m, 5m]}
    - {name: ue3, role: ue, position: [-47m, -263m]}
    - {name: ue4, role: ue, position: [180m, -64m]}
    - {name: ue5, role: ue, position: [373m, 73m]}
    - {name: ue6, role: ue, position: [-62m, -16m]}
    - {name: ue7, role: ue, position: [-285m, 263m]}
    - {name: ue8, role: ue, position: [-164m, 88m]}
    - {name: ue9, role: ue, position: [12m, 67m]}
    - {name: ue10, role: ue, position: [-265m, 7m]}
    - {name: ue11, role: ue, position: [23m, 192m]}
    - {name: ue12, role: ue, position: [-181m, 47m]}
    - {name: ue13, role: ue, position: [213m, 29m]}
    - {name: ue14, role: ue, position: [-343m, -127m]}
    - {name: ue15, role: ue, position: [126m, 295m]}
    - {name: ue16, role: ue, position: [254m, -307m]}
    - {name: ue17, role: ue, position: [-69m, 121m]}
    - {name: ue18, role: ue, position: [-82m, -330m]}
    - {name: ue19, role: ue, position: [-342m, 182m]}
    - {name: ue20, role: ue, position: [-175m, -320m]}
    - {name: ue21, role: ue, position: [-188m, -115m]}
    - {name: ue22, role: ue, position: [214m, -309m]}
    - {name: ue23, role: ue, position: [-241m, -151m]}
    - {name: ue24, role: ue, position: [3m, 74m]}
    - {name: ue25, role: ue, position: [-307m, 183m]}
    - {name: ue26, role: ue, position: [-159m, -50m]}
    - {name: ue27, role: ue, position: [-153m, -298m]}
    - {name: ue28, role: ue, position: [-227m, 92m]}
    - {name: ue29, role: ue, position: [51m, -281m]}
    - {name: ue30, role: ue, position: [-226m, 179m]}
  links:
    - {name: backhaul, between: [origin, core], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, macro], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell1], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell2], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell3], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell4], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell5], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell6], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell7], rate: 1Gbit/s, delay: 1ms}
    - {name: fronthaul, between: [core, cell8], rate: 1Gbit/s, delay: 1ms}
vary:
  - name: cells
    title: Small cells
    values: # the next three places of the uniform draw that gave the others
      - {label: 5}
      - {label: 6, set: {nodes.cell6.position: [275m, 52m]}}
      - {label: 8, set: {nodes.cell6.position: [275m, 52m], nodes.cell7.position: [-24m, -80m], nodes.cell8.position: [-331m, -219m]}}
metrics:
  - {field: score.planned_share, title: Planned distortion reduction, better: higher}
  - {field: score.delivered_share, title: Delivered distortion reduction, better: higher}
