version: 1
description: "Fig. 4.7: one video, against the optimal policy. The thesis goes on to 32 views"
scenario: multiview-paper
engine: model
seeds: 1
set: {content.videos: 1}
schemes: [lru, lfu, evea, mdp]
vary:
  - name: views
    title: Views of the video
    values:
      - {label: 4, set: {content.views: 1x4}}
      - {label: 8, set: {content.views: 1x8}}
      - {label: 16, set: {content.views: 1x16}}
  - key: cells.cache
    title: Cache
    values: [{value: 60MB, label: 2 slots}, {value: 120MB, label: 4 slots}]
metrics:
  - hit_ratio
  - {field: score.cost, title: Cost per request, better: lower}
