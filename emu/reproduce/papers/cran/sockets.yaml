version: 1
description: "4 cells with about 30% of a library of real views"
scenario: cran
engine: emu
seeds: 1
set: {duration: 4s, dilation: 2, scheme.range: 2, scheme.copy: false}
schemes: [lfu, mmd, {name: evea, settings: {synthesis: core}}]
metrics: [hit_ratio, mtp_ms.mean, backhaul_bytes, score.qoe]
