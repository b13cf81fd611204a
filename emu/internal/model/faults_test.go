package model

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/scheme"
	_ "github.com/vremu/vremu/nodes/scheme/builtin"
	"github.com/vremu/vremu/nodes/station"
)

const threeCells = `
version: 1
engine: model
duration: 12s
links: {backhaul: {rate: 100Mbit/s, delay: 20ms}, xn: {rate: 100Mbit/s, delay: 1ms}}
core: {cache: 100kB, compute_queue: 1}
cells: {count: 3, cache: 100kB, compute_queue: 1}
content: {videos: 6, segments: 1, payload: sized, size: 10kB}
workload: {rate: 15/s, timeout: 1s}
`

// prefetcher has the core order many fetches with each request, for itself and for the request's cell.
type prefetcher struct {
	scheme.Setup
	known *scheme.Knowledge
}

func init() {
	scheme.Register(scheme.Definition{
		Name: "prefetcher", Summary: "for tests",
		New: func(setup scheme.Setup) (scheme.Scheme, error) { return prefetcher{Setup: setup}, nil },
	})
}

func (p prefetcher) Agent(known *scheme.Knowledge) scheme.Agent { return prefetcher{p.Setup, known} }
func (prefetcher) Policy() cache.Policy                         { return cache.NewLRU() }

func (p prefetcher) Plan(request scheme.Request) (plan scheme.Plan) {
	if p.known.Self() != p.Network.Core {
		return plan
	}
	plan.Deliver = scheme.Read(p.Network.Origin, request.Item).To(request.Cell)
	for item := request.Item; item.Video > 0; {
		item.Video--
		atCore := scheme.Read(p.Network.Origin, item).To(p.Network.Core).Kept()
		plan.Background = append(plan.Background, atCore, atCore.To(request.Cell).Kept())
	}
	return plan
}

// ended is a record, and when the request ended.
type ended struct {
	result.Record
	at time.Duration
}

func run(t *testing.T, set ...string) (*Engine, []ended) {
	t.Helper()
	s, err := scenario.Parse("faults", []byte(threeCells), scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	quiet := func(float64) {}
	ready, err := experiment.New(t.Context(), s, experiment.Progress{Encoding: quiet, Solving: quiet})
	if err != nil {
		t.Fatal(err)
	}
	e := &Engine{run: ready, scenario: s, viewers: ready.Workload}
	var records []ended
	if _, err := e.pass(t.Context(), Hooks{Progress: quiet, Record: func(r *result.Record) { records = append(records, ended{*r, e.now}) }}); err != nil {
		t.Fatal(err)
	}
	return e, records
}

// randomFaults are all over by 8 s.
func randomFaults(seed uint64) string {
	draws := random.Stream(seed, "faults")
	kinds := []string{
		"node: origin, stopped: true", "node: core, stopped: true", "node: cell1, stopped: true", "node: cell2, stopped: true",
		"link: backhaul, outage: true", "link: core-cell1, outage: true", "link: xn, outage: true",
		"link: fronthaul, up: {outage: true}", "link: fronthaul, down: {outage: true}", "link: fronthaul, loss: 20%",
		"link: fronthaul, up: {delay: 300ms}",
	}
	var events []string
	for range 1 + draws.IntN(8) {
		events = append(events, fmt.Sprintf("{at: %dms, for: %dms, %s}", draws.IntN(5000), 1+draws.IntN(3000), kinds[draws.IntN(len(kinds))]))
	}
	return "events=[" + strings.Join(events, ", ") + "]"
}

func TestAnyFaultsEndInTimeAndLeaveNothingBehind(t *testing.T) {
	tiles := []string{"content.kind=tiles", "content.videos=2", "content.layers=2", "content.size=[2kB, 2kB]", "workload.arrivals=pose", "workload.rate=4Hz"}
	for name, set := range map[string][]string{
		"views":      {"scheme.name=vs-lfu"},
		"at the UE":  {"scheme.name=lfu", "scheme.synthesis=ue", "workload.abandon=true"},
		"ladder":     {"scheme.name=jccp", "content.kind=ladder", "content.size=[20kB, 10kB, 5kB]"},
		"player":     {"scheme.name=jccp", "content.kind=ladder", "content.size=[20kB, 10kB, 5kB]", "workload.arrivals=player"},
		"tiles":      append(tiles, "scheme.name=lru"),
		"batches":    append(tiles, "scheme.name=rac-batched", "scheme.popularity=learned", "scheme.branches=0"),
		"prefetches": {"scheme.name=prefetcher", "workload.rate=5/s"},
		"joint":      {"scheme.name=joint", "content.segments=3", "workload.rate=5/s"},
		"joint 360":  append(tiles, "scheme.name=joint", "content.segments=3"),
	} {
		for seed := range uint64(4) {
			events := randomFaults(seed)
			e, records := run(t, append(slices.Clip(set), events)...)
			complain := func(format string, values ...any) {
				t.Helper()
				t.Fatalf("%s with %s: %s", name, events, fmt.Sprintf(format, values...))
			}
			issued := 0
			for _, n := range e.nodes {
				issued += n.sequence
			}
			if issued != len(records) {
				complain("%d requests were issued, and %d ended", issued, len(records))
			}
			for _, r := range records {
				if r.at > r.Due+time.Second || r.Due > 9*time.Second && r.Status == result.Failed {
					complain("%+v ended at %v", r.Record, r.at)
				}
			}
			for e.step(linkmodel.Never - 1) {
				continue
			}
			e.hearReports()
			for _, n := range e.nodes {
				if len(n.steps)+len(n.trips)+len(n.queue)+len(n.unsent)+n.running+e.background[n.id].UnderWay > 0 {
					complain("%s is left with %+v", n.Name, n)
				}
				if n.Role == scheme.Cell && !slices.Equal(e.core.station.Directory(n.id), n.station.Contents().Items) {
					complain("the directory is wrong about %s", n.Name)
				}
			}
		}
	}
}

func TestWhatEachFaultDoesToRequests(t *testing.T) {
	// For each cell, the outcomes and errors that its requests have once the fault has settled in.
	for fault, want := range map[string]map[string]string{
		"node: cell1, stopped: true":      {"cell1": "cell1 cannot be reached", "cell2": "cell origin peer"},
		"node: core, stopped: true":       {"cell1": "cell origin", "cell2": "cell origin"},
		"node: origin, stopped: true":     {"cell1": "cell origin cannot be reached peer", "cell2": "cell origin cannot be reached peer"},
		"link: cell1-cell2, outage: true": {"cell1": "cell origin peer", "cell2": "cell origin peer"},
	} {
		_, records := run(t, "scheme.name=lru", "core.cache=0", "events=[{at: 3s, for: 6s, "+fault+"}]")
		seen := map[string][]string{}
		for _, r := range records {
			if r.Due > 4*time.Second && r.Due < 8*time.Second {
				seen[r.Cell] = append(seen[r.Cell], string(r.Outcome)+r.Error)
			}
			if r.Due >= 9*time.Second && r.Status != result.Completed {
				t.Errorf("after %s: %+v", fault, r)
			}
		}
		for cell, ends := range want {
			if got := strings.Join(slices.Compact(slices.Sorted(slices.Values(seen[cell]))), " "); got != ends {
				t.Errorf("with %s, requests at %s ended as %q, want %q", fault, cell, got, ends)
			}
		}
	}
}

func TestAStaleDirectoryAndAFullQueueCostOnlyFallbacks(t *testing.T) {
	for name, set := range map[string][]string{
		"stale": {"scheme.name=lru", "core.cache=0", "cells.cache=30kB", "links.fronthaul.up.delay=150ms"},
		"full":  {"scheme.name=lru", "content.kind=tiles", "content.layers=2", "content.size=[2kB, 2kB]", "workload.arrivals=pose", "cells.speed=0.05", "duration=2s"},
	} {
		_, records := run(t, append(set, "workload.timeout=10s")...)
		fallbacks := 0
		for _, r := range records {
			fallbacks += r.Fallbacks
			if r.Status != result.Completed {
				t.Fatalf("%s: %+v", name, r)
			}
		}
		if fallbacks < 10 {
			t.Errorf("%s: only %d plans failed", name, fallbacks)
		}
	}
}

func TestBackgroundStepsAreBoundedInNumberAndTime(t *testing.T) {
	// Nothing gets through, and no request times out, before the run is over.
	e, _ := run(t, "scheme.name=prefetcher", "content.videos=100", "workload.zipf=0", "duration=1s", "workload.timeout=5s", "links.backhaul.rate=1kbit/s")
	if served := e.background[e.core.id]; served.Given < 2*station.MaxBackground || served.Dropped < served.Given-station.MaxBackground {
		t.Errorf("the core has %+v", served)
	}
	for e.step(7 * time.Second) {
		continue
	}
	if served := e.background[e.core.id]; served.UnderWay+len(e.core.steps) > 0 || served.Dropped != served.Given {
		t.Errorf("the core is left with %d steps under way, and %+v", len(e.core.steps), served)
	}
}
