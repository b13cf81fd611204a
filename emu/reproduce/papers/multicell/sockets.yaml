version: 1
description: "4 cells that really render; Fig. 15 at one request rate"
scenario: multicell
engine: emu
seeds: 1
set: {duration: 4s}
schemes: [drc, rac, {name: rac-batched, label: batching all, settings: {batch: all}}]
metrics: [mtp_ms.mean, within_budget, viewport_psnr_db.mean, viewport_psnr_db.deviation]
