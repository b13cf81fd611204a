version: 1
description: "Table II of the rendering-aware caching study: 48,000 tiles, 36 cells and 50,000 viewport requests"
engine: model
duration: 150s
links: # the study's latencies are round trips
  backhaul: {rate: 10Gbit/s, delay: 50ms}
  fronthaul: {rate: 1500Mbit/s, delay: 5ms, up: {rate: 500Mbit/s}}
  xn: {rate: 500Mbit/s, delay: 2.5ms} # the middle of its 2 to 8 ms
# Each cache holds 0.6 of the catalogue. Speed 16 is the study's 50 GHz on one job.
core: {cache: 1440MB, processors: 2, speed: 16} # it also renders for the origin
cells: {count: 36, placement: grid, spacing: 167m, cache: 1440MB, speed: 16}
ues: {per_cell: 10, placement: random, distance: 80m, speed: 4}
radio: {rate: 1500Mbit/s, up_rate: 500Mbit/s, radius: 150m}
content:
  kind: tiles
  videos: 60
  segments: 10
  tiles: 8x10
  panorama: 3840x1920
  viewport: 1200x1080
  payload: sized
  size: 50kB # of a 1 s chunk of a tile: 32 Mbit/s in all
workload: {arrivals: poisson, rate: 0.926/s, zipf: 0.8, continue: 100%} # one request in 3 ms
scheme: {name: rac}
score: {name: multicell}
