version: 1
description: "Table 4.1 of the multi-view proxy thesis: 5000 videos of 16 views, and about 50,000 requests from cold"
engine: model
duration: 500000s
# The thesis has no network. This one is idle enough that requests seldom overlap.
links:
  backhaul: {rate: 10Gbit/s, delay: 10ms}
  fronthaul: {rate: 10Gbit/s, delay: 1ms}
core: {cache: 0, processors: 0}
cells: {count: 1, cache: 450GB, processors: 0}
ues: {per_cell: 10}
content: {kind: views, videos: 5000, segments: 1, views: 1x16, wrap: false, payload: sized, size: 30MB, segment_duration: 3min}
workload: {arrivals: poisson, rate: 36/h, zipf: 0.8, view_zipf: 0.8, timeout: 1min}
scheme: {name: evea}
score: {name: multiview}
