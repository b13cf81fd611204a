version: 1
description: Tiles and layers from two overlapping small cells and a slow macro cell, played against real deadlines
duration: 10s
# With every UE busy, each gets the study's rates: 1 Mbit/s from a small cell, and 200 kbit/s from the macro cell.
nodes:
  - {name: origin, role: origin}
  - {name: core, role: core, cache: 0}
  # Rates are fixed, so the low power only makes UEs attach to a small cell.
  - {name: macro, role: cell, cache: 0, position: [0m, 300m], radio: {rate: 800kbit/s, up_rate: 10Mbit/s, radius: 1km, power: -50dBm}}
  - {name: cell1, role: cell, cache: 933kB, position: [-120m, 0m]} # 10% of the catalogue
  - {name: cell2, role: cell, cache: 933kB, position: [120m, 0m]}
  - {name: ue1, role: ue, position: [-200m, 0m]}
  - {name: ue2, role: ue, position: [-30m, 0m]}
  - {name: ue3, role: ue, position: [200m, 0m]}
  - {name: ue4, role: ue, position: [30m, 0m]}
links:
  - {name: backhaul, between: [origin, core], rate: 1Gbit/s, delay: 1ms}
  - &fronthaul {name: fronthaul, between: [core, macro], rate: 1Gbit/s, delay: 1ms}
  - {<<: *fronthaul, between: [core, cell1]}
  - {<<: *fronthaul, between: [core, cell2]}
radio: {connect: all, radius: 200m, rate: 3Mbit/s, up_rate: 10Mbit/s}
content:
  kind: tiles
  videos: 3
  segments: 10
  tiles: 3x4
  layers: 2
  panorama: 256x144 # a base tile's one real frame must fit in 1250 B
  quality: 50
  payload: sized
  classes: # Table I, in bytes
    - {size: [1250B, 15625B], gain: [118, 125]}
    - {size: [2000B, 20875B], gain: [292, 298]}
    - {size: [3625B, 34375B], gain: [187, 192]}
workload: {arrivals: gop, window: 2x2, zipf: 1, continue: 100%, startup: 1s}
scheme: {name: layered, share_air: true}
score: {name: smallcell}
