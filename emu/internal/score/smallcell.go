package score

import (
	"fmt"
	"maps"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func init() {
	definitions = append(definitions, Definition{
		Name:    "smallcell",
		Summary: "the distortion reduction of the tiles and layers that were decoded in time, beside the scheme's plan",
		Needs:   content.Viewports,
		New: func(setup scheme.Setup) Scorer {
			return &smallcell{gainOf: setup.GainOf, deadline: setup.SegmentDuration + setup.Startup, tiles: map[askedTile]timelyLayers{}}
		},
	})
}

type smallcell struct {
	gainOf   func(content.Item) float64
	deadline time.Duration
	// tiles holds the recent ones of which a layer came in time, since records come in any order.
	tiles   map[askedTile]timelyLayers
	sweptAt time.Duration

	asked, delivered, declined, late, orphaned float64
	requests, hits, viewports                  int
}

type askedTile struct {
	ue   string
	due  time.Duration
	base content.Item
}

type timelyLayers struct {
	base bool
	// waiting is the gain of an enhancement whose base has not been seen.
	waiting float64
}

func (s *smallcell) Add(record *result.Record) {
	if record.Tiles > 0 {
		s.viewports++
		return
	}
	gain := s.gainOf(record.Item)
	s.requests, s.asked = s.requests+1, s.asked+gain
	switch {
	case record.Status == result.Cancelled:
		s.declined += gain
	case record.Status != result.Completed || record.MTP-record.Stages.DisplayWait > s.deadline:
		s.late += gain
	default:
		if record.Outcome != result.FromOrigin {
			s.hits++
		}
		s.credit(record, gain)
	}
}

func (s *smallcell) credit(record *result.Record, gain float64) {
	key := askedTile{record.UE, record.Due, record.Item}
	key.base.Level = 0
	switch tile := s.tiles[key]; {
	case record.Item.Level == 0:
		s.delivered, s.orphaned = s.delivered+gain+tile.waiting, s.orphaned-tile.waiting
		s.tiles[key] = timelyLayers{base: true}
	case tile.base:
		s.delivered += gain
	default:
		s.orphaned, s.tiles[key] = s.orphaned+gain, timelyLayers{waiting: gain}
	}
	// A tile is long past its deadline by now, so no more of it can come in time.
	if age := 2*s.deadline + time.Second; record.Due > s.sweptAt+age {
		s.sweptAt = record.Due
		maps.DeleteFunc(s.tiles, func(old askedTile, _ timelyLayers) bool { return old.due < record.Due-age })
	}
}

func (s *smallcell) Report(summary *result.Summary) (map[string]float64, []string) {
	figures := map[string]float64{"asked_gain": s.asked, "delivered_gain": s.delivered}
	notes := []string{fmt.Sprintf("in time: decoded within %s of being asked for; an enhancement counts only with its base",
		unit.FormatDuration(s.deadline))}
	if s.viewports > 0 {
		notes = append(notes, fmt.Sprintf("not scored: %d requests for rendered viewports; the score needs workload.arrivals: gop", s.viewports))
	}
	if s.asked == 0 {
		return figures, notes
	}
	figures["delivered_share"], figures["declined_share"] = s.delivered/s.asked, s.declined/s.asked
	figures["late_share"], figures["orphaned_share"] = s.late/s.asked, max(0, s.orphaned)/s.asked
	figures["timely_hit_ratio"] = float64(s.hits) / float64(s.requests)
	if planned, made := summary.SchemeFigures["planned_share"]; made {
		figures["planned_share"] = planned
	}
	return figures, notes
}
