version: 1
description: A proxy at one cell sends two views of a line, and the UE synthesises the one between
duration: 15s
warmup: 1min
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 1Gbit/s, delay: 1ms}
core: {cache: 0, processors: 0}
cells: {count: 1, cache: 7500kB, processors: 0} # 150 of 800 views, the thesis's 18.75%
ues: {per_cell: 4}
content: {kind: views, videos: 50, segments: 1, views: 1x16, wrap: false, frame: 480x270, payload: sized, size: 50kB}
workload: {arrivals: poisson, rate: 4/s, zipf: 0.8, view_zipf: 0.8}
scheme: {name: evea}
score: {name: multiview}
