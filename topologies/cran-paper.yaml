version: 1
description: View synthesis over C-RAN at the paper's scale, 50 cells and 2.5 million requests, in the model
engine: model
duration: 5000min # 50,000 requests at each cell
# Round trips of 5 ms to the core and 50 ms to the origin, whatever the size, as in the paper's results.
# Its stated 640 Mbit/s could not carry its 1.67 Gbit/s of requests.
links:
  backhaul: {rate: unlimited, delay: 22.5ms}
  fronthaul: {rate: unlimited, delay: 2.5ms}
# 160 GB in all, divided as in Table II: the core has four times a cell's.
core: {cache: 11.85GB, processors: 1}
cells: {count: 50, placement: grid, spacing: 200m, cache: 2.963GB, processors: 0}
ues: {per_cell: 2}
# 65,536 views, 1.64 TB. A view is 4 s at 50 Mbit/s.
content: {kind: views, videos: 16, segments: 4, views: 32x32, payload: sized, size: 25MB, segment_duration: 4s}
workload: {arrivals: poisson, rate: 5/min, zipf: 0.8, timeout: 60s}
scheme: {name: mmd, range: 2, copy: false}
score: {name: cran}
