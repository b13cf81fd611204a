package score

import (
	"fmt"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The defaults are the means of the study's ranges.
var (
	accessLocal  = scheme.FloatSetting("local_ms", "the access delay from the own cell", 10, 0, 1e6)
	accessPeer   = scheme.FloatSetting("peer_ms", "the access delay from another cell or the core", 40, 0, 1e6)
	accessOrigin = scheme.FloatSetting("origin_ms", "the access delay from the origin", 150, 0, 1e6)
)

func init() {
	definitions = append(definitions, Definition{
		Name:    "raven",
		Summary: "the RAVEN study's hit ratio, access delay and origin traffic, with the share of UEs that the radio fails",
		Needs:   content.Transcoding,
		Options: []scheme.Option{accessLocal.Option, accessPeer.Option, accessOrigin.Option},
		New: func(setup scheme.Setup) Scorer {
			return &raven{setup: setup, byLevel: make([]int, len(setup.Catalogue.Levels))}
		},
	})
}

type raven struct {
	setup                       scheme.Setup
	issued, local, peer, origin int
	byLevel                     []int
}

func (r *raven) Add(record *result.Record) {
	r.issued++
	r.byLevel[record.Item.Level]++
	switch {
	case record.Status != result.Completed:
	case record.Outcome == result.FromOrigin:
		r.origin++
	case record.Outcome == result.CellHit, record.Outcome == result.Transcoded && record.ComputedAt == record.Cell:
		r.local++
	default:
		r.peer++
	}
}

func (r *raven) Report(summary *result.Summary) (map[string]float64, []string) {
	figures := map[string]float64{"origin_gb": float64(summary.BackhaulBytes) / float64(unit.GB)}
	notes := []string{"modelled: access_delay_ms, a fixed time for each place that served; a transcoding counts where it ran"}
	completed := r.local + r.peer + r.origin
	if completed > 0 {
		figures["delivered_hit_ratio"] = float64(r.local+r.peer) / float64(completed)
		figures["access_delay_ms"] = (float64(r.local)*accessLocal.In(r.setup) + float64(r.peer)*accessPeer.In(r.setup) +
			float64(r.origin)*accessOrigin.In(r.setup)) / float64(completed)
	}
	if r.issued > 0 {
		figures["delivered_share"] = float64(completed) / float64(r.issued)
		for level, count := range r.byLevel {
			figures[fmt.Sprintf("rung_%d_share", level)] = float64(count) / float64(r.issued)
		}
	}
	if len(summary.UEs) == 0 {
		return figures, notes
	}
	starved, lowest := 0, r.setup.Ladder[len(r.setup.Ladder)-1]
	for _, ue := range summary.UEs {
		if ue.Achievable < lowest.Mbit() || ue.UplinkAchievable == 0 {
			starved++
		}
	}
	figures["outage_share"] = float64(starved) / float64(len(summary.UEs))
	if starved > 0 {
		notes = append(notes, fmt.Sprintf("outage: %d of %d UEs cannot carry the lowest rung, %s, even with their cell to themselves",
			starved, len(summary.UEs), lowest))
	}
	return figures, notes
}
