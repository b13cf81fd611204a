version: 1
name: stored
description: Two cells, a lossy backhaul that slows down, and view synthesis
seed: 7
duration: 1s
dilation: 1
engine: emu
warmup: 0s
nodes:
  - {name: origin, role: origin}
  - {name: core, role: core, cache: 2MB, processors: 1, speed: 1, compute_queue: 64}
  - {name: cell1, role: cell, cache: 100kB, processors: 1, speed: 1, compute_queue: 64, position: [0m, 0m]}
  - {name: cell2, role: cell, cache: 100kB, processors: 1, speed: 1, compute_queue: 64, position: [200m, 0m]}
  - {name: ue1, role: ue, processors: 1, speed: 1, compute_queue: 64, position: [50m, 0m], cell: cell1}
  - {name: ue2, role: ue, processors: 1, speed: 1, compute_queue: 64, position: [250m, 0m], cell: cell2}
links:
  - {name: backhaul, between: [origin, core], rate: 200Mbit/s, delay: 20ms, jitter: 1ms, loss: 0.1%, queue: 100 packets}
  - {name: fronthaul, between: [core, cell1], rate: 320Mbit/s, delay: 1ms, jitter: 0s, loss: 0%, queue: 1000 packets}
  - {name: fronthaul, between: [core, cell2], rate: 320Mbit/s, delay: 1ms, jitter: 0s, loss: 0%, queue: 1000 packets}
radio:
  pathloss: uma
  condition: los
  shadowing: false
  frequency: 3.5GHz
  bandwidth: 100MHz
  power: 46dBm
  ue_power: 23dBm
  noise_figure: 7dB
  cell_noise_figure: 5dB
  cell_height: 25m
  ue_height: 1.5m
  interference: 0%
  bound: shannon
  min_sinr: -10dB
  scheduler: round-robin
  delay: 1ms
  queue: 3000 packets
  connect: serving
  step: 100ms
  handover: {enabled: true, hysteresis: 3dB, offset: 0dB, time_to_trigger: 256ms, filter: 4, interruption: 50ms}
  rni_period: 100ms
  report_period: 1s
content:
  kind: views
  videos: 1
  segments: 1
  views: 1x6
  wrap: true
  frame: 64x36
  codec: jpeg
  payload: real
  pool: 1
  quality: 80
  frame_rate: 30Hz
  segment_duration: 1s
workload:
  arrivals: poisson
  rate: 12/s
  zipf: 0.8
  view_zipf: 0
  view_walk: 0%
  continue: 80%
  head_speed: 40deg/s
  rung: uniform
  timeout: 1min
  abandon: false
display:
  refresh: 90Hz
  budget: 20ms
  warp: 90Hz
  save_frames: 0
compute:
  mode: measured
scheme:
  name: vs-lfu
  copy: true
  range: 2
events:
  - {at: 500ms, link: backhaul, delay: 30ms}
expect:
  - requests.failed == 0
