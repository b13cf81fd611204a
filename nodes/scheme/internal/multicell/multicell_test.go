package multicell_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell"
	"github.com/vremu/vremu/nodes/station"
)

const (
	ms         = time.Millisecond
	activeTime = 200 * ms
	// Of rendering one tile:
	tileCost  = 2 * ms
	partBytes = unit.KB
)

// Cells follow the core, and then come their UEs.
const (
	origin scheme.NodeID = iota
	core
	cell1
	cell2
	cell3
	ue1
	ue2
	ue3
)

// newSetup has three cells in a line, 1 ms apart and 5 ms from the core, and two videos of 2x4 tiles.
func newSetup(t *testing.T, layers int, uplink unit.Rate) scheme.Setup {
	network := &scheme.Network{
		Origin: origin, Core: core, Cells: []scheme.NodeID{cell1, cell2, cell3},
		Nodes: []scheme.Node{{Name: "origin", Role: scheme.Origin}, {Name: "core", Role: scheme.Core, Processors: 1, Speed: 1}},
		Path: func(from, to scheme.NodeID) scheme.Path {
			switch low, high := min(from, to), max(from, to); {
			case low == origin && high == core:
				return scheme.Path{Delay: 50 * ms}
			case low == origin:
				return scheme.Path{Delay: 55 * ms}
			case low == core:
				return scheme.Path{Delay: 5 * ms, Rate: uplink}
			default:
				return scheme.Path{Delay: time.Duration(high-low) * ms, Rate: uplink}
			}
		},
	}
	radio := map[scheme.NodeID][]scheme.Bearer{}
	for _, role := range []scheme.Role{scheme.Cell, scheme.UE} {
		for i := range scheme.NodeID(3) {
			network.Nodes = append(network.Nodes, scheme.Node{Name: fmt.Sprint(role, i+1), Role: role, Processors: 1, Speed: 1})
			radio[ue1+i] = []scheme.Bearer{{Cell: cell1 + i}}
		}
	}
	bases := func(tiles []content.Item) int { return len(tiles) / layers }
	demand := func(item content.Item) float64 { return 1 / float64(1+item.Video*8+item.Row*4+item.Column) }
	return scheme.Setup{
		Network: network, Radio: radio, Context: t.Context(), Progress: func(float64) {}, Settings: map[string]string{},
		Catalogue: content.Catalogue{
			Kind: content.Tiles, Videos: 2, Segments: 1, Rows: 2, Columns: 4,
			Levels:   slices.Repeat([]content.Resolution{{Width: 256, Height: 128}}, layers),
			Viewport: content.Viewport{Resolution: content.Resolution{Width: 32, Height: 32}, FOV: 90},
		},
		SizeOf:   func(content.Item) unit.Size { return unit.KB },
		Cost:     func(step scheme.Step) time.Duration { return tileCost * time.Duration(bases(step.Tiles())) },
		PartSize: func(_ content.Pose, tiles []content.Item) unit.Size { return partBytes * unit.Size(bases(tiles)) },
		Oracle: scheme.Oracle{
			Demand: demand, DemandBySaliency: func() (func(content.Item) float64, error) { return demand, nil },
		},
	}
}

type rig struct {
	*checker
	t        *testing.T
	built    scheme.Scheme
	stations []*station.Station
}

// fixed is a scheme with its placement replaced.
type fixed struct {
	scheme.Scheme
	held map[scheme.NodeID][]content.Item
}

func (f fixed) Placement(node scheme.NodeID) []content.Item { return f.held[node] }

func newRig(t *testing.T, definition scheme.Definition, setup scheme.Setup, held map[scheme.NodeID][]content.Item) *rig {
	t.Helper()
	built, err := definition.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	if held == nil {
		held = map[scheme.NodeID][]content.Item{}
		for node := core; node <= cell3; node++ {
			held[node] = built.(scheme.Placer).Placement(node)
		}
	}
	r := &rig{t: t, built: built, checker: &checker{Setup: setup, held: held, offload: definition.Name != "ic" && definition.Name != "mpc"}}
	if definition.Name == "rac-batched" {
		r.deadline = 10 * ms
	}
	if r.stations, err = station.New(fixed{built, held}, setup); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) ask(request scheme.Request, failures ...scheme.Failure) scheme.Plan {
	r.t.Helper()
	plan, err := r.stations[request.Cell].Plan(request, failures)
	if err == nil && !plan.Decided() {
		plan, err = r.stations[core].Plan(request, failures)
	}
	if err != nil {
		r.t.Fatal(err)
	}
	return plan
}

func (r *rig) figure(name string) float64 {
	figures, _ := r.built.(scheme.Reporter).Report()
	return figures[name]
}

// describe writes each part as its renderer, its holder and the columns of its tiles.
func (r *rig) describe(plan scheme.Plan) string {
	var parts []string
	for _, part := range plan.Parts {
		made, renderer := part.Made(), "ue"
		if made.Op == scheme.OpRender {
			made, renderer = made.Inputs[0], r.Network.Nodes[made.Node].Name
		}
		text := renderer + "<" + r.Network.Nodes[made.Node].Name + ":"
		for _, tile := range part.Tiles() {
			text += fmt.Sprint(tile.Column)
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

func (r *rig) want(plan scheme.Plan, want string) {
	r.t.Helper()
	if got := r.describe(plan); got != want {
		r.t.Errorf("got %q, want %q", got, want)
	}
}

func columns(numbers ...int) (tiles []content.Item) {
	for _, column := range numbers {
		tiles = append(tiles, content.Item{Column: column})
	}
	return tiles
}

func roomy(t *testing.T, uplink unit.Rate, size unit.Size) scheme.Setup {
	setup := newSetup(t, 1, uplink)
	for node := core; node <= cell3; node++ {
		setup.Network.Nodes[node].Cache = size
	}
	return setup
}

func TestTheCheckerAcceptsEveryPlacementAndRouting(t *testing.T) {
	definitions := []scheme.Definition{multicell.RAC(), multicell.RACBatched(), multicell.DRC(), multicell.IC(), multicell.MPC()}
	totals := map[string]float64{}
	for seed := range uint64(30) {
		for _, definition := range definitions {
			random := rand.New(rand.NewPCG(seed, 4))
			layers, eta := 1+random.IntN(2), 20+random.IntN(200)
			setup := newSetup(t, layers, unit.Rate(1+random.IntN(8))*unit.MbitPerSecond/8)
			setup.SizeOf = func(i content.Item) unit.Size { return unit.Size(500 + (i.Column*7+i.Row*3+i.Level+int(seed))%9*100) }
			setup.Settings = map[string]string{"eta": fmt.Sprint(eta), "branches": "2"}
			for node := core; node <= cell3; node++ {
				setup.Network.Nodes[node].Cache, setup.Network.Nodes[node].Processors = unit.Size(random.IntN(12_000)), random.IntN(4)
			}
			r := newRig(t, definition, setup, nil)
			if strings.HasPrefix(definition.Name, "rac") {
				r.booking = tileCost * time.Duration(eta)
			}
			if err := r.placement(); err != nil {
				t.Fatalf("%s, seed %d: %v", definition.Name, seed, err)
			}
			for i := range 12 {
				request := scheme.Request{
					UE: ue1 + scheme.NodeID(i%3), Cell: cell1 + scheme.NodeID((i+i/6)%3), Time: time.Duration(i-3) * 23 * ms,
					Item: content.Item{Video: random.IntN(2)}, Pose: content.Pose{Yaw: content.Degrees(random.IntN(360) - 180)},
				}
				for _, tile := range setup.Catalogue.TilesFor(request.Pose) {
					for tile.Level = range layers {
						tile.Video = request.Item.Video
						request.Tiles = append(request.Tiles, tile)
					}
				}
				again := request
				plan := r.ask(again)
				for ; plan.Defer > 0; plan = r.ask(again) {
					again.Time += plan.Defer
				}
				if err := r.routing(request, plan, again.Time); err != nil {
					t.Fatalf("%s, seed %d, request %d: %v", definition.Name, seed, i, err)
				}
			}
			for _, name := range []string{"tiles_without_bandwidth", "rerouted_on_handover"} {
				totals[name] += r.figure(name)
			}
		}
	}
	for name, total := range totals {
		if total < 30 {
			t.Errorf("%s is only %g in all, so it is hardly tested", name, total)
		}
	}
}

func TestTheCheckerRefusesFaults(t *testing.T) {
	setup := roomy(t, unit.MbitPerSecond/25, 2*unit.KB) // one part in the active time
	for name, c := range map[string]checker{
		"storage":   {held: map[scheme.NodeID][]content.Item{cell1: columns(0, 1, 2)}},
		"rendering": {held: map[scheme.NodeID][]content.Item{cell1: columns(0, 1)}, booking: 501 * ms},
		"layers":    {held: map[scheme.NodeID][]content.Item{cell1: {{Level: 1}}}},
	} {
		c.Setup = setup
		if c.placement() == nil {
			t.Errorf("it accepted a fault of %s", name)
		}
	}
	request := scheme.Request{UE: ue1, Cell: cell1, Tiles: columns(0, 1)}
	part := func(renderer, holder scheme.NodeID, column int) scheme.Step {
		return scheme.Render(renderer, request, scheme.Read(holder, content.Item{Column: column})).To(cell1)
	}
	sound := []scheme.Step{part(cell2, cell2, 0), part(core, origin, 1)}
	judge := func(at time.Duration, parts []scheme.Step) error {
		c := checker{Setup: setup, offload: true, held: map[scheme.NodeID][]content.Item{cell2: columns(0, 1)}}
		return c.routing(request, scheme.Plan{Parts: parts}, at)
	}
	if judge(0, sound) != nil || judge(ms, sound) == nil {
		t.Error("it must accept a sound plan, unless that is late")
	}
	for name, parts := range map[string][]scheme.Step{
		"coverage": sound[:1], "holder": {part(cell3, cell3, 0), sound[1]},
		"renderer": {part(cell1, cell2, 0), sound[1]}, "bandwidth": {sound[0], part(cell2, cell2, 1)},
	} {
		if judge(0, parts) == nil {
			t.Errorf("it accepted a fault of %s", name)
		}
	}
}

func TestEachSchemePlacesAsDescribed(t *testing.T) {
	for _, c := range []struct {
		definition       scheme.Definition
		eta              string
		distinct, copies float64
	}{
		{multicell.RAC(), "0", 8, 8}, {multicell.RAC(), "500", 4, 4}, {multicell.DRC(), "500", 8, 8},
		{multicell.IC(), "0", 2, 8}, {multicell.MPC(), "0", 2, 8},
	} {
		setup := roomy(t, 0, 2*unit.KB)
		setup.Settings = map[string]string{"eta": c.eta, "gap": "0", "branches": "1000000"}
		r := newRig(t, c.definition, setup, nil)
		if r.figure("placed_tiles") != c.distinct || r.figure("placed_copies") != c.copies || r.figure("placement_gap") != 0 {
			t.Errorf("%s with eta %s placed %v", c.definition.Name, c.eta, r.held)
		}
	}
}

// Every cell holds everything, so each byte saves the round trip of 110 ms.
func TestTheValueIsInMillisecondsSaved(t *testing.T) {
	if got := newRig(t, multicell.RAC(), roomy(t, 0, unit.MB), nil).figure("placement_value_ms"); math.Abs(got-110) > 1e-9 {
		t.Errorf("got %g", got)
	}
}

func TestTilesComeFromTheCellThenTheBestHolderThenTheOrigin(t *testing.T) {
	held := map[scheme.NodeID][]content.Item{cell1: columns(0), cell2: columns(0, 1), cell3: columns(1), core: columns(1, 2)}
	request := scheme.Request{UE: ue1, Cell: cell1, Tiles: columns(0, 1, 2, 3)}
	r := newRig(t, multicell.RAC(), roomy(t, 0, unit.MB), held)
	r.want(r.ask(request), "cell1<cell1:0 cell2<cell2:1 core<core:2 core<origin:3")
	r.want(r.ask(request, scheme.Failure{Node: cell2, Busy: true}), "cell1<cell1:0 cell3<cell3:1 core<core:2 core<origin:3")
	r.want(r.ask(request, scheme.Failure{Node: cell1, Busy: true}, scheme.Failure{Node: core, Busy: true}),
		"cell2<cell2:01 ue<core:2 ue<origin:3")
	r = newRig(t, multicell.MPC(), roomy(t, 0, unit.MB), held)
	r.want(r.ask(request), "ue<cell1:0 ue<cell2:1 ue<core:2 ue<origin:3")
}

func TestUplinkBandwidthIsBookedAndGivenBack(t *testing.T) {
	// An uplink carries three parts in the active time, in 67, 100 and 200 ms. The origin takes 110 ms.
	r := newRig(t, multicell.RAC(), roomy(t, 120*unit.MbitPerSecond/1000, unit.MB), map[scheme.NodeID][]content.Item{cell2: columns(0)})
	ask := func(ue, cell scheme.NodeID, at time.Duration) scheme.Plan {
		return r.ask(scheme.Request{UE: ue, Cell: cell, Tiles: columns(0), Time: at})
	}
	r.want(ask(ue1, cell1, 0), "cell2<cell2:0")
	r.want(ask(ue1, cell1, ms), "cell2<cell2:0")
	r.want(ask(ue3, cell3, activeTime-1), "core<origin:0")
	r.want(ask(ue3, cell3, activeTime), "cell2<cell2:0")
	r.want(ask(ue3, cell3, activeTime), "core<origin:0")
	r.want(ask(ue1, cell3, activeTime), "cell2<cell2:0") // a handover frees what ue1 had
	if r.figure("rerouted_on_handover") != 1 || r.figure("tiles_without_bandwidth") != 2 {
		t.Error(r.built.(scheme.Reporter).Report())
	}
}

func TestABatchWaitsForItsSlotAndRoutesTheLargestFirst(t *testing.T) {
	setup := roomy(t, 160*unit.MbitPerSecond/1000, unit.MB)
	held := map[scheme.NodeID][]content.Item{cell2: columns(0, 1, 2)}
	r := newRig(t, multicell.RACBatched(), setup, held)
	small := scheme.Request{UE: ue1, Cell: cell1, Tiles: columns(0), Time: 12 * ms}
	large := scheme.Request{UE: ue3, Cell: cell3, Tiles: columns(0, 1, 2), Time: 19 * ms}
	local := scheme.Request{UE: ue2, Cell: cell2, Tiles: columns(0), Time: 13 * ms}
	if a, b := r.ask(small).Defer, r.ask(large).Defer; a != 8*ms || b != ms {
		t.Errorf("they wait %v and %v", a, b)
	}
	r.want(r.ask(local), "cell2<cell2:0")
	small.Time, large.Time = 20*ms, 21*ms
	r.want(r.ask(small), "core<origin:0")
	r.want(r.ask(large), "cell2<cell2:012")

	setup.Settings["batch"] = "all"
	if wait := newRig(t, multicell.RACBatched(), setup, held).ask(local).Defer; wait != 7*ms {
		t.Errorf("with batch: all, a local request waits %v", wait)
	}
}

func TestTooManyTilesAreRefused(t *testing.T) {
	setup := roomy(t, 0, unit.MB)
	setup.Catalogue.Videos = 1_000_000
	if _, err := multicell.RAC().New(setup); err == nil || !strings.Contains(err.Error(), "lower content.videos") {
		t.Errorf("got %v", err)
	}
}

func TestSpareRoomGoesToTilesThatNobodyIsPredictedToSee(t *testing.T) {
	setup := newSetup(t, 1, 0)
	setup.Network.Nodes[core].Cache, setup.Settings["popularity"] = unit.MB, "learned"
	setup.Oracle.Demand = func(item content.Item) float64 { return float64(item.Row) }
	if got := newRig(t, multicell.DRC(), setup, nil).figure("placed_tiles"); got != 16 {
		t.Errorf("%g of 16 tiles are placed", got)
	}
}
