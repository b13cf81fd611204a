version: 1
description: "200 videos at a thousandth of the study's sizes, 10% cache, in cells of 500 m"
scenario: raven
engine: emu
seeds: 1
set:
  duration: 7s
  warmup: 10min
  content.payload: sized
  content.size: [150kB, 100kB, 80kB, 50kB]
  cells.cache: 7.6MB
schemes: [jccp, raven, cachepro]
metrics: [hit_ratio, mtp_ms.mean, backhaul_bytes]
