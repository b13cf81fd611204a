version: 1
description: Three cells that share a bit-rate ladder and transcode between its rungs
duration: 12s
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
  xn: {rate: 320Mbit/s, delay: 1ms}
core: {cache: 0, processors: 0}
cells: {count: 3, spacing: 200m, cache: 1MB, processors: 1}
ues: {per_cell: 2}
content: {kind: ladder, videos: 30, segments: 4, ladder: [640x360, 480x270, 320x180]}
workload: {arrivals: poisson, rate: 5/s}
scheme: {name: jccp}
