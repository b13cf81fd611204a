version: 1
description: "50 videos of 32 views, with the thesis's share of them cached"
scenario: multiview
engine: emu
seeds: 1
set: {duration: 7s, dilation: 1, warmup: 5min, content.views: 1x32}
schemes: [lru, lfu, evea]
metrics:
  - hit_ratio
  - {field: score.cost, title: Cost per request, better: lower}
  - mtp_ms.mean
