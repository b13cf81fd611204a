version: 1
description: View synthesis over C-RAN, with MaxMinDistance replacement in full caches
duration: 20s
dilation: 2
warmup: 5min
links:
  backhaul: {rate: 640Mbit/s, delay: 22.5ms}
  fronthaul: {rate: 320Mbit/s, delay: 2.5ms}
# About 30% of the library in all. The core has four times a cell's.
core: {cache: 4MB, processors: 1}
cells: {count: 4, placement: grid, spacing: 200m, cache: 1MB, processors: 0}
ues: {per_cell: 2}
content: {kind: views, videos: 4, segments: 2, views: 6x18, frame: 480x270}
workload: {arrivals: poisson, rate: 3/s, zipf: 0.8}
scheme: {name: mmd, range: 2, copy: false}
score: {name: cran}
