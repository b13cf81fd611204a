package emu_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
)

func meanCachedSize(summary *result.Summary) unit.Size {
	var size unit.Size
	items := 0
	for _, node := range summary.Nodes {
		size, items = size+node.CachedBytes, items+node.CachedItems
	}
	return size / unit.Size(items)
}

// The UEs ask for the same rungs wherever they are, so only the RNI feed can tell the scheme that they have moved.
func TestMovingUEsToTheCellEdgeChangesWhatRAVENCaches(t *testing.T) {
	near := []string{
		"cells.count=1", "cells.cache=300kB", "ues.per_cell=4", "ues.placement=ring", "ues.distance=50m", "warmup=0", "duration=400s",
		"content.videos=50", "content.payload=sized", "content.size=[30kB, 20kB, 16kB, 10kB]", "workload.rung=uniform",
	}
	moving := append([]string{"ues.mobility={model: waypoint, speed: 5m/s, waypoints: [[700m, 0m]]}"}, near...)
	if before, after := meanCachedSize(study(t, "raven", "raven", near...)), meanCachedSize(study(t, "raven", "raven", moving...)); before != 30*unit.KB || after > 20*unit.KB {
		t.Errorf("a cached rung has %s near the cell, and %s once the UEs are at its edge", before, after)
	}
	if before, after := meanCachedSize(study(t, "raven", "jccp", near...)), meanCachedSize(study(t, "raven", "jccp", moving...)); before != after {
		t.Errorf("jccp knows no radio, yet went from %s to %s", before, after)
	}
}

func TestTheLiteralCellRunsOnTheLowestRungAndReportsOutage(t *testing.T) {
	summary := study(t, "raven-paper", "raven", "duration=2h")
	// Three quarters of the disc, to within three standard deviations of 80 UEs.
	if share := summary.Score["outage_share"]; math.Abs(share-0.78) > 0.15 || !strings.Contains(fmt.Sprint(summary.Notes), "outage: ") {
		t.Errorf("the outage is %g, with the notes %q", share, summary.Notes)
	}
	if summary.Score["rung_3_share"] < 0.9 || summary.SchemeFigures["planned_requests"] != float64(summary.Requests.Issued) {
		t.Errorf("got %v and %v for %+v", summary.Score, summary.SchemeFigures, summary.Requests)
	}
}

func TestTheFamilyDeliversWhatItPlans(t *testing.T) {
	for _, name := range []string{"raven", "jccp", "cocache", "cachepro", "highest-bitrate", "raven-optimal"} {
		t.Run(name, func(t *testing.T) {
			if name == "raven-optimal" {
				testenv.Tool(t, "cbc")
			}
			summary := study(t, "raven", name, "warmup=0", "duration=20s", "workload.rate=0.2/s", "content.videos=20", "cells.cache=60kB")
			figures, transcoded := summary.SchemeFigures, summary.Outcomes[result.Transcoded].Requests
			if summary.Requests.Failed > 0 || math.Abs(figures["planned_hit_ratio"]-float64(*summary.HitRatio)) > 0.04 {
				t.Errorf("it planned %v, and got %v for %+v", figures, *summary.HitRatio, summary.Requests)
			}
			if (transcoded == 0) != (name == "cocache") || figures["budget_peak"] > 1 {
				t.Errorf("%d transcodings, with %v", transcoded, figures)
			}
			if peers := summary.Outcomes[result.PeerHit].Requests; name == "cachepro" && peers > 0 {
				t.Errorf("%d hits at peers", peers)
			}
			if placed, solved := figures["placement_hit_ratio"]; solved && math.Abs(placed-float64(*summary.HitRatio)) > 0.02 {
				t.Errorf("the placement promised %g, and got %v", placed, *summary.HitRatio)
			}
		})
	}
}
