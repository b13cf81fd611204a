version: 1
description: Four cells that share out 360° tiles and render them for each other, with the rendering-aware study's links
duration: 12s
links: # the study's latencies are round trips
  backhaul: {rate: 1500Mbit/s, delay: 50ms}
  fronthaul: {rate: 1500Mbit/s, delay: 5ms, up: {rate: 500Mbit/s}}
  xn: {rate: 500Mbit/s, delay: 2.5ms}
core: {cache: 2MB, processors: 2} # it also renders for the origin
cells: {count: 4, placement: grid, spacing: 167m, cache: 2MB}
ues: {per_cell: 1, speed: 0.25}
content:
  kind: tiles
  videos: 8
  segments: 2
  tiles: 8x10
  panorama: 1280x640
  viewport: 320x288
workload: {arrivals: pose, rate: 14Hz, zipf: 0.8, continue: 100%}
display: {refresh: 90Hz, warp: 45Hz, save_frames: 4}
scheme: {name: rac}
score: {name: multicell}
