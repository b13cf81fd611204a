version: 1
name: stored
description: Two cells, a lossy backhaul that slows down, and view synthesis
duration: 1s
seed: 7
links:
  backhaul: {rate: 200Mbit/s, delay: 20ms, jitter: 1ms, loss: 0.1%, queue: 100p}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
core: {cache: 2MB}
cells: {count: 2, cache: 100kB}
ues: {per_cell: 1}
content: {videos: 1, segments: 1, views: 1x6, frame: 64x36, pool: 1}
workload: {arrivals: poisson, rate: 12/s, timeout: 60s}
scheme: vs-lfu
events:
  - {at: 500ms, link: backhaul, delay: 30ms}
expect: [requests.failed == 0]
