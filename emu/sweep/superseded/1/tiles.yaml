version: 1
description: Moving heads, viewports rendered from 360° tiles at the cell, and warp at the UE
duration: 12s
dilation: 2
links:
  backhaul: {rate: 640Mbit/s, delay: 50ms}
  fronthaul: {rate: 320Mbit/s, delay: 1ms}
cells: {count: 2, spacing: 200m, cache: 20MB}
ues: {per_cell: 1}
content: # with no grid, size or layers stated, so that a content.source brings its own
  kind: tiles
  videos: 2
  segments: 2
  segment_duration: 2s
  viewport: 320x288
  fov: 90deg
workload: {arrivals: pose, rate: 14Hz}
display: {refresh: 90Hz, warp: 45Hz, save_frames: 4}
scheme: {name: lru}
