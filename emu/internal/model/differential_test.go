package model_test

// Each script runs on both engines. The model must give the answer that is written down, and the sockets the same as
// the model in everything that is not a time. Where the order of requests matters, the scheme itself enforces it by
// deferring. What is left to the wall clock has a margin of most of a second.

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// cell1 has ue1 and ue2, and cell2 has ue3 and ue4.
const twoCells = `
version: 1
duration: 200ms
links: {backhaul: {rate: 100Mbit/s, delay: 100ms}, fronthaul: {rate: 100Mbit/s, delay: 10ms}, xn: {rate: 100Mbit/s, delay: 2ms}}
core: {cache: 10MB, processors: 1, compute_queue: 1}
cells: {count: 2, cache: 10MB, processors: 1, compute_queue: 1}
ues: {per_cell: 2}
radio: {bandwidth: 100MHz}
compute: {mode: calibrated}
content: {videos: 1, segments: 1, views: 1x4, frame: 96x54, pool: 1}
workload: {timeout: 30s}
scheme: scripted
`

// stuck is the event that leaves the core waiting for whatever it asks of cell2.
const stuck = "{at: 0s, link: core-cell2, delay: 1min}"

var (
	left, middle, right, spare = content.Item{}, content.Item{Column: 1}, content.Item{Column: 2}, content.Item{Column: 3}

	// viewports has ue1 ask for one. The scheme declines every other request unseen.
	viewports = []string{
		"content={kind: tiles, videos: 1, segments: 1, tiles: 2x4, layers: 2, panorama: 512x256, viewport: 256x256, pool: 1}",
		"workload={arrivals: pose, rate: 2Hz, timeout: 30s}", "duration=500ms",
	}
)

// script is a scenario, and the plans that its core gives.
type script struct {
	set []string
	// askers holds the UEs that ask for the middle view. The first reaches the core before the others reach their cells,
	// and the core plans nothing until they have.
	askers []string
	placed map[string][]content.Item
	plan   func(at places, r scheme.Request) scheme.Plan
	// want has a line for each UE: the agents that were asked, each with the attempt, and how its requests ended.
	want   []string
	shared int
}

// places names the nodes of twoCells.
type places struct{ origin, core, cell1, cell2, ue1 scheme.NodeID }

// inTurn gives one step for each attempt, and then the last again.
func inTurn(r scheme.Request, steps ...scheme.Step) scheme.Plan {
	return scheme.Plan{Deliver: steps[min(r.Attempt, len(steps)-1)].To(r.Cell)}
}

func read(holder scheme.NodeID) scheme.Step { return scheme.Read(holder, middle) }

func synthesis(at, holder scheme.NodeID) scheme.Step {
	return scheme.Synthesise(at, middle, scheme.Read(holder, left), scheme.Read(holder, right))
}

// byTile plans each tile of a viewport, with its two layers, by its place in the request.
func byTile(r scheme.Request, parts func(index int, base, enhancement content.Item) []scheme.Step) (plan scheme.Plan) {
	for index, base := range slices.DeleteFunc(slices.Clone(r.Tiles), func(tile content.Item) bool { return tile.Level > 0 }) {
		enhancement := base
		enhancement.Level = 1
		plan.Parts = append(plan.Parts, parts(index, base, enhancement)...)
	}
	return plan
}

var scripts = map[string]script{
	"a trip is shared": {
		askers: []string{"ue1", "ue2"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return scheme.Plan{Deliver: read(at.origin).To(at.core).Kept().To(r.Cell).Kept()}
		},
		want:   []string{"ue1: cell1/0 core/0 = origin from origin", "ue2: cell1/0 = origin from origin"},
		shared: 1,
	},
	"two cells share the core's fetch": {
		askers: []string{"ue1", "ue3"},
		set:    []string{"links.backhaul.delay=300ms"},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.origin).To(at.core)) },
		want:   []string{"ue1: cell1/0 core/0 = origin from origin", "ue3: cell2/0 core/0 = origin from origin"},
		shared: 1,
	},
	"a shared trip ends in the cell's own cache": {
		askers: []string{"ue1", "ue2"},
		placed: map[string][]content.Item{"cell1": {middle}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.cell1)) },
		want:   []string{"ue1: cell1/0 core/0 = cell from cell", "ue2: cell1/0 = cell from cell"},
		shared: 1,
	},
	"a shared trip is declined": {
		askers: []string{"ue1", "ue2"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			if r.UE == at.ue1 {
				return scheme.Plan{Decline: true}
			}
			return inTurn(r, read(at.origin))
		},
		want: []string{"ue1: cell1/0 core/0 = cancelled", "ue2: cell1/0 cell1/0 core/0 = origin from origin"},
	},
	"a shared trip brings a plan for one UE": {
		askers: []string{"ue1", "ue2"},
		placed: map[string][]content.Item{"cell1": {left, right}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return scheme.Plan{Deliver: synthesis(r.UE, at.cell1)} },
		want: []string{
			"ue1: cell1/0 core/0 = synthesis from cell+cell at ue1", "ue2: cell1/0 cell1/0 core/0 = synthesis from cell+cell at ue2",
		},
	},
	"a shared trip brings a body for one UE": {
		askers: []string{"ue1", "ue2"},
		placed: map[string][]content.Item{"core": {middle}},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return scheme.Plan{Deliver: read(at.core).To(r.Cell).To(r.UE)}
		},
		want: []string{"ue1: cell1/0 core/0 = core from core", "ue2: cell1/0 cell1/0 core/0 = core from core"},
	},
	"one UE shares its own trip and job": {
		askers: []string{"ue1", "ue1"},
		set:    []string{"radio.delay=200ms"},
		placed: map[string][]content.Item{"cell1": {left, right}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return scheme.Plan{Deliver: synthesis(r.UE, at.cell1)} },
		want:   []string{"ue1: cell1/0 cell1/0 core/0 = synthesis from cell+cell at ue1 = synthesis from cell+cell at ue1"},
		shared: 1,
	},
	"the core makes up for a stale holder": {
		askers: []string{"ue1", "ue2"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return inTurn(r, read(at.core), read(at.cell2).To(at.core), read(at.origin).To(at.core))
		},
		want:   []string{"ue1: cell1/0 core/0 core/1 core/2 = origin from origin after 2", "ue2: cell1/0 = origin from origin after 2"},
		shared: 1,
	},
	"the cell makes up for a stale holder": {
		askers: []string{"ue1", "ue2"},
		placed: map[string][]content.Item{"core": {middle}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.cell2), read(at.core)) },
		want:   []string{"ue1: cell1/0 core/0 cell1/1 core/1 = core from core after 1", "ue2: cell1/0 cell1/1 core/1 = core from core after 1"},
	},
	"the UE makes up for a stale holder": {
		askers: []string{"ue1"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			if r.Attempt == 1 {
				return scheme.Plan{Deliver: synthesis(r.UE, at.cell1)}
			}
			return inTurn(r, read(at.core), read(at.core), read(at.origin))
		},
		want: []string{"ue1: cell1/0 core/0 core/1 cell1/2 core/2 = origin from origin after 2"},
	},
	"eight plans fail in all": {
		askers: []string{"ue1"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return inTurn(r, read([]scheme.NodeID{at.core, at.core, at.cell2}[r.Attempt%3]))
		},
		want: []string{"ue1: cell1/0 core/0 core/1 core/2 cell1/3 core/3 core/4 core/5 cell1/6 core/6 core/7 = " +
			"failed: 8 plans failed; in the last, a node did not give what the plan expected"},
	},
	"queues are full": {
		askers: []string{"ue1"},
		set:    []string{"core.speed=0.001", "cells.speed=0.001", "content.frame=640x360"},
		placed: map[string][]content.Item{"core": {left, right}, "cell1": {left, right}},
		plan: func(at places, r scheme.Request) scheme.Plan {
			plan := inTurn(r, synthesis(at.core, at.origin), synthesis(at.cell1, at.origin), read(at.origin))
			if busy := []scheme.NodeID{at.core, at.cell1}; r.Attempt < len(busy) {
				node := busy[r.Attempt] // one job runs there for seconds, and another fills the queue
				other := scheme.Synthesise(node, spare, scheme.Read(node, left), scheme.Read(node, right))
				plan.Background = []scheme.Step{synthesis(node, node), other}
			}
			return plan
		},
		want: []string{"ue1: cell1/0 core/0 core/1 cell1/2 core/2 = origin from origin after 2"},
	},
	"background steps are kept or dropped": {
		askers: []string{"ue1"},
		set:    []string{"duration=1500ms", "events=[{at: 0s, node: cell2, stopped: true}]"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			plan, fetch := inTurn(r, read(at.origin)), scheme.Read(at.origin, spare)
			plan.Background = []scheme.Step{
				fetch.To(at.core).Kept(), fetch.To(at.cell1).Kept(), fetch.To(at.cell2).Kept(), scheme.Read(at.core, left).To(at.cell1).Kept(),
			}
			return plan
		},
		want: []string{"ue1: cell1/0 core/0 = origin from origin"},
	},
	"the cell learns what the core found out of reach": {
		askers: []string{"ue1"},
		set:    []string{"events=[{at: 0s, node: cell2, stopped: true}]"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return inTurn(r, read(at.cell2).To(at.core), read(at.cell1), read(at.cell2))
		},
		want: []string{"ue1: cell1/0 core/0 core/1 cell1/2 core/2 = origin from origin after 2"},
	},
	"the origin is out of a shared trip's reach": {
		askers: []string{"ue1", "ue2"},
		set:    []string{"events=[{at: 0s, node: origin, stopped: true}]"},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.origin).To(at.core)) },
		want:   []string{"ue1: cell1/0 core/0 = failed: origin cannot be reached", "ue2: cell1/0 = failed: origin cannot be reached"},
	},
	"the core stops during a shared trip": {
		askers: []string{"ue1", "ue2"},
		set:    []string{"duration=1200ms", "events=[" + stuck + ", {at: 1100ms, node: core, stopped: true}]"},
		placed: map[string][]content.Item{"cell1": {middle}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.cell2).To(at.core)) },
		want:   []string{"ue1: cell1/0 core/0 cell1/1 = cell from cell after 1", "ue2: cell1/0 cell1/1 = cell from cell after 1"},
	},
	"the core stops before it has told of a failure": {
		askers: []string{"ue1"},
		set:    []string{"duration=1200ms", "events=[" + stuck + ", {at: 1100ms, node: core, stopped: true}]"},
		plan: func(at places, r scheme.Request) scheme.Plan {
			return inTurn(r, read(at.core), read(at.cell2).To(at.core))
		},
		want: []string{"ue1: cell1/0 core/0 core/1 cell1/1 = origin from origin after 1"},
	},
	"the cell stops during a shared trip": {
		askers: []string{"ue1", "ue2"},
		set:    []string{"duration=1200ms", "events=[" + stuck + ", {at: 1100ms, node: cell1, stopped: true}]"},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.cell2).To(at.core)) },
		want:   []string{"ue1: cell1/0 core/0 = failed: cell1 cannot be reached", "ue2: cell1/0 = failed: cell1 cannot be reached"},
	},
	"a body breaks off, and the reset gives no reason": {
		askers: []string{"ue1"},
		set: []string{
			"duration=1200ms", "content.payload=sized", "content.size=300kB", "links.xn={rate: 800kbit/s, delay: 2ms, queue: 20kB}",
			"events=[{at: 1100ms, node: cell2, stopped: true}]",
		},
		placed: map[string][]content.Item{"cell2": {middle}},
		plan:   func(at places, r scheme.Request) scheme.Plan { return inTurn(r, read(at.cell2)) },
		want:   []string{"ue1: cell1/0 core/0 cell1/1 core/1 cell1/2 core/2 = origin from origin after 2"},
	},
	"a viewport asks again for both layers of a tile": {
		set: append([]string{"cells.compute_queue=20", "core.compute_queue=20"}, viewports...),
		plan: func(at places, r scheme.Request) scheme.Plan {
			return byTile(r, func(index int, base, enhancement content.Item) []scheme.Step {
				fetched := func(holder scheme.NodeID, tile content.Item) scheme.Step { return scheme.Read(holder, tile).To(r.Cell) }
				switch {
				case r.Attempt > 0 || index > 2:
					return []scheme.Step{fetched(at.origin, base).Kept(), scheme.Read(at.origin, enhancement).To(at.core).To(r.Cell).Kept()}
				case index == 0:
					return []scheme.Step{fetched(at.origin, base), fetched(at.core, enhancement)}
				case index == 1:
					return []scheme.Step{scheme.Render(r.Cell, r, scheme.Read(at.cell2, base))}
				}
				return []scheme.Step{scheme.Render(at.core, r, scheme.Read(at.origin, base)).To(r.Cell)}
			})
		},
		want: []string{"ue1: cell1/0 core/0 cell1/1 core/1 = origin from origin at ue1 after 1"},
	},
	"the core stops before it has sent any of a viewport": {
		set: append(slices.Clip(viewports), "duration=1600ms", "events=["+stuck+", {at: 1500ms, node: core, stopped: true}]"),
		plan: func(at places, r scheme.Request) scheme.Plan {
			return byTile(r, func(_ int, base, _ content.Item) []scheme.Step {
				return []scheme.Step{scheme.Render(at.core, r, scheme.Read(at.cell2, base)).To(r.Cell)}
			})
		},
		want: []string{"ue1: cell1/0 core/0 cell1/1 = origin from origin at ue1 after 1"},
	},
}

// scripted is a script's scheme in one run.
type scripted struct {
	script
	network *scheme.Network

	mu sync.Mutex
	// calls holds, by UE, those that were not deferred.
	calls map[string][]string
	// tiles holds the number that each call for a viewport asked for.
	tiles       []int
	atCells     int
	coreReached bool
	// opens is when the core starts to plan: a while after the last of the askers has reached its cell.
	opens time.Duration
}

// running holds each run's scheme by its seed.
var running sync.Map

func init() {
	scheme.Register(scheme.Definition{Name: "scripted", Summary: "for tests", New: func(setup scheme.Setup) (scheme.Scheme, error) {
		found, _ := running.Load(setup.Seed)
		s := found.(*scripted)
		s.network = setup.Network
		return s, nil
	}})
}

func (s *scripted) Agent(known *scheme.Knowledge) scheme.Agent { return agent{s, known.Self()} }
func (s *scripted) Placement(node scheme.NodeID) []content.Item {
	return s.placed[s.network.Nodes[node].Name]
}

type agent struct {
	*scripted
	node scheme.NodeID
}

func (agent) Policy() cache.Policy { return cache.NewLRU() }

func (a agent) Plan(r scheme.Request) scheme.Plan {
	const poll, grace = 5 * time.Millisecond, 100 * time.Millisecond
	a.mu.Lock()
	defer a.mu.Unlock()
	network := a.network
	ue, atCore := network.Nodes[r.UE].Name, a.node == network.Core
	a.coreReached = a.coreReached || atCore
	switch {
	case r.Tiles != nil && !atCore && r.Attempt == 0 && (ue != "ue1" || a.atCells > 0):
		return scheme.Plan{Decline: true}
	case atCore && (a.atCells < len(a.askers) || r.Time < a.opens):
		return scheme.Plan{Defer: poll}
	case r.Tiles == nil && !a.coreReached && (ue != a.askers[0] || a.atCells > 0):
		return scheme.Plan{Defer: poll}
	}
	a.calls[ue] = append(a.calls[ue], fmt.Sprintf("%s/%d", network.Nodes[a.node].Name, r.Attempt))
	a.tiles = append(a.tiles, len(r.Tiles))
	if atCore {
		ue1 := slices.IndexFunc(network.Nodes, func(n scheme.Node) bool { return n.Name == "ue1" })
		return a.plan(places{network.Origin, network.Core, network.Cells[0], network.Cells[1], scheme.NodeID(ue1)}, r)
	}
	a.atCells++
	if a.atCells == len(a.askers) {
		a.opens = r.Time + grace
	}
	return scheme.Plan{}
}

// transcript is all that must not depend on the engine.
type transcript struct {
	requests []string
	shared   int
	// rest holds the tiles that were asked for, and what each node did and kept.
	rest []string
}

func (s script) run(t *testing.T, engine string, seed uint64) (got transcript) {
	t.Helper()
	set := []string{"engine=" + engine, fmt.Sprint("seed=", seed)}
	if s.askers != nil {
		table, rows := filepath.Join(t.TempDir(), "requests.csv"), "time_ms,ue,video,column\n"
		for _, ue := range s.askers {
			rows += "0," + ue + ",0,1\n"
		}
		if err := os.WriteFile(table, []byte(rows), 0o600); err != nil {
			t.Fatal(err)
		}
		set = append(set, "workload.arrivals=trace", "workload.trace="+table, "workload.trace_columns=time_ms=1, ue=2, video=3, column=4")
	}
	parsed, err := scenario.Parse("scripted", []byte(twoCells), scenario.Options{Set: append(set, s.set...)})
	if err != nil {
		t.Fatal(err)
	}
	caching, ends := &scripted{script: s, calls: map[string][]string{}}, map[string][]string{}
	running.Store(seed, caching)
	summary, err := emu.Run(t.Context(), parsed, emu.OnRecord(func(r result.Record) {
		if r.Tiles == 0 || r.UE == "ue1" && r.Sequence == 0 {
			ends[r.UE] = append(ends[r.UE], "= "+describe(r))
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	for _, ue := range slices.Sorted(maps.Keys(ends)) {
		got.requests = append(got.requests, ue+": "+strings.Join(append(caching.calls[ue], ends[ue]...), " "))
	}
	got.shared, got.rest = summary.Requests.Shared, []string{fmt.Sprint("tiles: ", caching.tiles)}
	for _, n := range summary.Nodes {
		got.rest = append(got.rest, fmt.Sprintf("%s: %d reads, %d items, %d refused jobs, %d background steps, %d dropped",
			n.Name, n.Reads, n.CachedItems, n.RefusedJobs, n.BackgroundSteps, n.DroppedBackgroundSteps))
	}
	return got
}

func describe(r result.Record) string {
	if r.Status != result.Completed {
		return strings.TrimSuffix(string(r.Status)+": "+r.Error, ": ")
	}
	text := string(r.Outcome) + " from " + r.Sources
	if r.ComputedAt != "" {
		text += " at " + r.ComputedAt
	}
	if r.Fallbacks > 0 {
		text += fmt.Sprint(" after ", r.Fallbacks)
	}
	return text
}

func (tr transcript) String() string {
	return strings.Join(slices.Concat(tr.requests, []string{fmt.Sprint("shared: ", tr.shared)}, tr.rest), "\n")
}

func TestBothEnginesCarryOutScriptedPlansAlike(t *testing.T) {
	for index, name := range slices.Sorted(maps.Keys(scripts)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, seed := scripts[name], uint64(index+1)
			modelled := s.run(t, "model", seed)
			if !slices.Equal(modelled.requests, s.want) || modelled.shared != s.shared {
				t.Errorf("the model gave\n%v\nwant\n%v", modelled, transcript{requests: s.want, shared: s.shared})
			}
			// A host that stalls for longer than a script's margin plays another script. A wrong rule is wrong every time.
			const tries = 3
			for try := 1; ; try++ {
				measured := s.run(t, "emu", seed)
				if measured.String() == modelled.String() {
					return
				}
				t.Logf("the sockets gave\n%v\nand the model\n%v", measured, modelled)
				if try == tries {
					t.Fatalf("the engines differed in %d runs of %d", tries, tries)
				}
			}
		})
	}
}
