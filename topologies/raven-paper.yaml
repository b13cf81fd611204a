version: 1
description: "Table 3 of the RAVEN study, for a day from cold: most of its 5 km cells cannot carry the lowest rung"
engine: model
duration: 1d
# Round trips of 10 ms to the own cell, 40 ms with a look-up and another cell, and 150 ms to the origin.
links:
  backhaul: {rate: 10Gbit/s, delay: 65ms}
  fronthaul: {rate: 10Gbit/s, delay: 5ms}
core: {cache: 0, processors: 0}
cells: {count: 4, placement: grid, spacing: 10km, cache: 38GB, processors: 1} # each 10% of all rungs of all videos
ues: {per_cell: 20, placement: random, distance: 5km}
radio:
  pathloss: umi-nlos-36814
  frequency: 5.3GHz
  bandwidth: 20MHz
  power: 46dBm
  noise_figure: 0dB
  min_sinr: -100dB # the formula as it stands, so that far UEs still ask, for the lowest rung
  up_rate: 10Mbit/s # the study has no uplink
  delay: 5ms
content:
  kind: ladder
  videos: 1000
  segments: 1
  ladder: [1920x1080, 1280x720, 854x480, 640x360]
  payload: sized
  size: [150MB, 100MB, 80MB, 50MB]
  bitrates: [5Mbit/s, 2.5Mbit/s, 1.2Mbit/s, 0.4Mbit/s]
  segment_duration: 5min
workload: {arrivals: poisson, rate: 7.5/h, zipf: 0.8, rung: radio, timeout: 1h}
scheme: {name: raven}
score: {name: raven}
