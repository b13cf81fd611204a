version: 1
description: Two cells and four viewers, with view synthesis at the core
duration: 16s
lead_in: 2s # so that connections are past slow start
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
core: {cache: 200MB, processors: 1}
cells: {count: 2, spacing: 200m, cache: 20MB}
ues: {per_cell: 2}
content: {kind: views, videos: 4, segments: 4, views: 3x8, frame: 480x270}
workload: {arrivals: poisson, rate: 5.5/s}
scheme: {name: vs-lfu}
