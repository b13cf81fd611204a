package smallcell_test

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The tests of this package see the schemes only as an engine does, and share no code with them.

const (
	origin scheme.NodeID = iota
	core
	macro
	firstCell
)

// instance is a problem in the study's own terms.
type instance struct {
	videos         []video
	rows, columns  int
	caches         []unit.Size
	users          []user
	macroRate      unit.Rate
	display, delay time.Duration // of a GoP, and of playback
}

type video struct {
	size [2]unit.Size
	gain [2]float64
}

var tableI = []video{
	{[2]unit.Size{1250, 15625}, [2]float64{118, 125}},
	{[2]unit.Size{2000, 20875}, [2]float64{292, 298}},
	{[2]unit.Size{3625, 34375}, [2]float64{187, 192}},
}

type user struct {
	cells []int // that cover it, its own first
	rates []unit.Rate
	gops  [][]content.Item
}

func (in *instance) size(i content.Item) unit.Size { return in.videos[i.Video].size[i.Level] }
func (in *instance) gain(i content.Item) float64   { return in.videos[i.Video].gain[i.Level] }
func (in *instance) gops() int                     { return len(in.users[0].gops) }

// viewing returns all base tiles of a segment, and the enhancements of a square.
func (in *instance) viewing(video, segment, row, column, side int) (items []content.Item) {
	for tile := range in.rows * in.columns {
		items = append(items, content.Item{Video: video, Segment: segment, Row: tile / in.columns, Column: tile % in.columns})
	}
	for tile := range side * side {
		items = append(items, content.Item{Video: video, Segment: segment, Row: row + tile/side, Column: column + tile%side, Level: 1})
	}
	return items
}

func (in *instance) request(u, gop int, item content.Item) scheme.Request {
	request := scheme.Request{UE: firstCell + scheme.NodeID(len(in.caches)+u), Cell: macro, Item: item, Time: time.Duration(gop) * in.display}
	if cells := in.users[u].cells; len(cells) > 0 {
		request.Cell = firstCell + scheme.NodeID(cells[0])
	}
	return request
}

func (in *instance) setup() scheme.Setup {
	network := &scheme.Network{
		Nodes:  []scheme.Node{{Name: "origin", Role: scheme.Origin}, {Name: "core", Role: scheme.Core}, {Name: "macro", Role: scheme.Cell}},
		Origin: origin, Core: core, Cells: []scheme.NodeID{macro}, Path: func(_, _ scheme.NodeID) scheme.Path { return scheme.Path{} },
	}
	for c, cache := range in.caches {
		network.Cells = append(network.Cells, scheme.NodeID(len(network.Nodes)))
		network.Nodes = append(network.Nodes, scheme.Node{Name: fmt.Sprint("cell", c), Role: scheme.Cell, Cache: cache})
	}
	radio := map[scheme.NodeID][]scheme.Bearer{}
	for u, user := range in.users {
		id := scheme.NodeID(len(network.Nodes))
		network.Nodes = append(network.Nodes, scheme.Node{Name: fmt.Sprint("ue", u), Role: scheme.UE})
		for i, c := range user.cells {
			radio[id] = append(radio[id], scheme.Bearer{Cell: firstCell + scheme.NodeID(c), Down: user.rates[i], Up: 1})
		}
		radio[id] = append(radio[id], scheme.Bearer{Cell: macro, Down: in.macroRate, Up: 1})
	}
	var requests []scheme.Request
	for gop := range in.gops() {
		for u, user := range in.users {
			for _, item := range user.gops[gop] {
				requests = append(requests, in.request(u, gop, item))
			}
		}
	}
	return scheme.Setup{
		Network: network, Radio: radio, SizeOf: in.size, GainOf: in.gain, SegmentDuration: in.display, Startup: in.delay, Seed: 1,
		Catalogue: content.Catalogue{
			Kind: content.Tiles, Videos: len(in.videos), Segments: in.gops(), Rows: in.rows, Columns: in.columns, Levels: make([]content.Resolution, 2),
		},
		Oracle: scheme.Oracle{Requests: func() (iter.Seq[scheme.Request], error) { return slices.Values(requests), nil }},
	}
}

// solve returns a scheme's plan, which the checker has accepted, and its figures.
func (in *instance) solve(t testing.TB, definition scheme.Definition, setup scheme.Setup) (plan, map[string]float64) {
	t.Helper()
	built, err := definition.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	figures, _ := built.(scheme.Reporter).Report()
	p, err := in.observe(built, setup)
	if err != nil {
		t.Fatal(err)
	}
	gain, err := in.check(p, rulesOf[definition.Name])
	if err != nil || math.Abs(gain-figures["planned_gain"]) > 1e-6 {
		t.Fatalf("%s reports a gain of %g; the checker finds %g, %v", definition.Name, figures["planned_gain"], gain, err)
	}
	return p, figures
}

func studyRates(cells ...int) user {
	return user{cells: cells, rates: slices.Repeat([]unit.Rate{1e6}, len(cells))}
}

func knownAnswer(cache unit.Size) *instance {
	in := &instance{
		videos: tableI, rows: 3, columns: 4, caches: []unit.Size{cache, cache}, macroRate: 2e5, display: time.Second, delay: time.Second / 30,
		users: []user{studyRates(0), studyRates(0, 1), studyRates(1), studyRates(0, 1)},
	}
	for u, wish := range [][3]int{{0, 0, 0}, {1, 0, 1}, {1, 1, 1}, {2, 1, 2}} {
		in.users[u].gops = [][]content.Item{in.viewing(wish[0], 0, wish[1], wish[2], 2)}
	}
	return in
}

// study returns the study's evaluation, with its cells and users at random within 400 m of the macro cell.
func study(seed uint64, gops int) *instance {
	draws := random.Stream(seed, "study")
	in := &instance{rows: 3, columns: 4, macroRate: 2e5, display: time.Second, delay: time.Second}
	var catalogue unit.Size
	var weights []float64
	total := 0.0
	for v := range 10 {
		in.videos, total = append(in.videos, tableI[v%3]), total+1/float64(v+1)
		weights, catalogue = append(weights, total), catalogue+unit.Size(12*gops)*(tableI[v%3].size[0]+tableI[v%3].size[1])
	}
	in.caches = slices.Repeat([]unit.Size{catalogue / 10}, 5)
	spot := func() [2]float64 {
		radius := 400 * math.Sqrt(draws.Float64())
		sin, cos := math.Sincos(2 * math.Pi * draws.Float64())
		return [2]float64{radius * cos, radius * sin}
	}
	sites := [][2]float64{spot(), spot(), spot(), spot(), spot()}
	for range 30 {
		var cells []int
		at := spot()
		for c, site := range sites {
			if math.Hypot(at[0]-site[0], at[1]-site[1]) <= 200 {
				cells = append(cells, c)
			}
		}
		u := studyRates(cells...)
		video, _ := slices.BinarySearch(weights, total*draws.Float64())
		for gop := range gops {
			u.gops = append(u.gops, in.viewing(video, gop, draws.IntN(2), draws.IntN(3), 2))
		}
		in.users = append(in.users, u)
	}
	return in
}

// small returns an instance in which caches and deadlines both bind. Users may come back to a segment.
func small(draws *rand.Rand, gops int) *instance {
	in := &instance{rows: 1, columns: 3, macroRate: 2e5, display: time.Duration(120+draws.IntN(250)) * time.Millisecond, delay: 33 * time.Millisecond}
	for range 2 {
		in.videos = append(in.videos, video{
			size: [2]unit.Size{unit.Size(1000 + draws.IntN(3000)), unit.Size(5000 + draws.IntN(20000))},
			gain: [2]float64{float64(50 + draws.IntN(250)), float64(50 + draws.IntN(250))},
		})
	}
	for range 2 + draws.IntN(2) {
		in.caches = append(in.caches, unit.Size(gops*draws.IntN(35000)))
	}
	for range 3 + draws.IntN(2) {
		u := user{cells: draws.Perm(len(in.caches))[:1+draws.IntN(2)]}
		for range u.cells {
			u.rates = append(u.rates, unit.Rate(1+draws.IntN(3))*5e5)
		}
		for range gops {
			items := in.viewing(draws.IntN(2), draws.IntN(gops), 0, draws.IntN(2), 1)
			if beside := items[len(items)-1]; draws.IntN(3) > 0 {
				beside.Column++
				items = append(items, beside)
			}
			u.gops = append(u.gops, items)
		}
		in.users = append(in.users, u)
	}
	return in
}
