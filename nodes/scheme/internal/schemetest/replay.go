package schemetest

import (
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Setup returns a setup on [Network] with items of 1 kB, and caches that hold so many of them.
func Setup(catalogue content.Catalogue, core, cell, peer int) scheme.Setup {
	network := Network()
	for node, slots := range map[scheme.NodeID]int{Core: core, Cell: cell, Peer: peer} {
		network.Nodes[node].Cache = unit.Size(slots) * unit.KB
	}
	return scheme.Setup{Network: network, Catalogue: catalogue, SizeOf: func(content.Item) unit.Size { return unit.KB }}
}

// Requests returns requests for any item at either cell, a second apart.
func Requests(c content.Catalogue, seed uint64, count int) []scheme.Request {
	source, requests := random.Stream(seed, "requests"), make([]scheme.Request, count)
	for i := range requests {
		requests[i] = scheme.Request{
			UE: UE, Cell: Cell + scheme.NodeID(source.IntN(2)), Time: time.Duration(i) * time.Second,
			Item: content.Item{
				Video: source.IntN(c.Videos), Segment: source.IntN(c.Segments),
				Row: source.IntN(c.Rows), Column: source.IntN(c.Columns), Level: source.IntN(len(c.Levels)),
			},
		}
	}
	return requests
}

// Foreseeing returns the setup with an oracle that knows the requests.
func Foreseeing(setup scheme.Setup, requests []scheme.Request) scheme.Setup {
	setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) { return slices.Values(requests), nil }
	return setup
}

// Replay serves the requests one at a time on real stations, with no delays, and returns the steps that delivered.
// It fails if a cache exceeds its capacity, or if the directory ends up unlike the caches.
func Replay(t *testing.T, definition scheme.Definition, setup scheme.Setup, requests []scheme.Request) (steps []scheme.Step) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s: %v", definition.Name, err)
		}
	}
	built, err := definition.New(Foreseeing(setup, requests))
	must(err)
	stations, err := station.New(built, setup)
	must(err)
	stations[Cell].Announce, stations[Peer].Announce = stations[Core].Hear, stations[Core].Hear
	for _, request := range requests {
		plan, err := stations[request.Cell].Plan(request, nil)
		if err == nil && !plan.Decided() {
			plan, err = stations[Core].Plan(request, nil)
		}
		must(err)
		whole := scheme.Step{Inputs: plan.Parts}
		if request.Tiles == nil {
			whole.Inputs = []scheme.Step{plan.Deliver}
		}
		steps = append(steps, whole.Inputs...)
		whole.Walk(func(s scheme.Step) {
			if s.Op == scheme.OpRead && s.Node != Origin && !stations[s.Node].Use(s.Item) {
				t.Fatalf("%s reads %v at node %d, which lacks it", definition.Name, s.Item, s.Node)
			}
		})
		whole.Walk(func(s scheme.Step) {
			if s.Keep {
				stations[s.Node].Offer(s.Item, setup.SizeOf(s.Item), 0)
			}
		})
	}
	for _, node := range []scheme.NodeID{Core, Cell, Peer} {
		held := stations[node].Contents()
		if held.Size > setup.Network.Nodes[node].Cache || !slices.Equal(held.Items, stations[Core].Directory(node)) {
			t.Fatalf("%s: node %d holds %+v, and the directory says %v", definition.Name, node, held, stations[Core].Directory(node))
		}
	}
	return steps
}
