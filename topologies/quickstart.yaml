version: 1
description: Two cells and four viewers, with view synthesis at the edge
duration: 10s
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
core: {cache: 200MB, processors: 1}
cells: {count: 2, spacing: 200m, cache: 20MB}
ues: {per_cell: 2}
content: {kind: views, videos: 4}
scheme: {name: vs-lfu}
