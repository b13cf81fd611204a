version: 1
description: Four cells pool their caches, transcode, and keep the rungs that their UEs' radio calls for
duration: 15s
warmup: 1min
links:
  backhaul: {rate: 640Mbit/s, delay: 65ms}
  fronthaul: {rate: 320Mbit/s, delay: 5ms}
core: {cache: 0, processors: 0}
cells: {count: 4, placement: grid, spacing: 1km, cache: 1MB, processors: 1}
# The study's radio, in a cell that it covers.
ues: {per_cell: 5, placement: random, distance: 500m}
radio: {pathloss: umi-nlos-36814, frequency: 5.3GHz, bandwidth: 20MHz, power: 46dBm, noise_figure: 0dB, cell_noise_figure: 0dB}
content:
  kind: ladder
  videos: 200
  segments: 1
  ladder: [640x360, 480x270, 384x216, 320x180]
  bitrates: [20Mbit/s, 15Mbit/s, 12Mbit/s, 8Mbit/s] # what a UE's share must be, to ask for each
  segment_duration: 2s
workload: {arrivals: poisson, rate: 1/s, zipf: 0.8, rung: radio}
scheme: {name: raven}
score: {name: raven}
