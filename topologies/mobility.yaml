version: 1
description: Six viewers who drive between three small cells and are handed over
duration: 20s
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
  xn: {rate: 320Mbit/s, delay: 1ms}
core: {cache: 200MB, processors: 1}
cells: {count: 3, placement: hex, spacing: 150m, cache: 20MB}
ues:
  per_cell: 2
  placement: random
  distance: 60m
  attach: strongest
  mobility: {model: random-waypoint, speed: 15m/s}
radio:
  pathloss: umi
  condition: los
  shadowing: true
  power: 30dBm
  interference: 50%
  bound: attenuated-nr
  scheduler: proportional-fair
content: {kind: views, videos: 2, segments: 2, views: 3x8, frame: 480x270}
workload: {arrivals: poisson, rate: 5/s}
scheme: {name: lru}
