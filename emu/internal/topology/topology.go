// Package topology turns a scenario's nodes and links into the graph that every engine works on.
package topology

import (
	"math"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
)

// Wire is one direction of a link.
type Wire struct {
	Name     string
	From, To scheme.NodeID
	scenario.Direction
}

// Topology is a valid scenario's wired graph, with routes. It is read-only, and safe for concurrent use.
type Topology struct {
	// Network's Origin and Core are -1 if the scenario has none.
	Network *scheme.Network
	// Wires holds the down and then the up direction of each of the scenario's links.
	Wires []Wire
	UEs   []scheme.NodeID

	ids map[string]scheme.NodeID
	// best[from][to] describes the route; best[from] is nil for UEs.
	best [][]route
}

type route struct {
	scheme.Path
	hops     int
	lastWire int // -1 at the start, and where no route leads
}

// New indexes the nodes and finds the routes: least delay, then fewest links. Any node but a UE forwards.
func New(s *scenario.Scenario) *Topology {
	t := &Topology{Network: &scheme.Network{Origin: -1, Core: -1}, ids: map[string]scheme.NodeID{}}
	for i, node := range s.Nodes {
		id := scheme.NodeID(i)
		t.ids[node.Name] = id
		t.Network.Nodes = append(t.Network.Nodes,
			scheme.Node{Name: node.Name, Role: node.Role, Cache: node.Cache, Processors: node.Processors, Speed: node.Speed})
		switch node.Role {
		case scheme.Origin:
			t.Network.Origin = id
		case scheme.Core:
			t.Network.Core = id
		case scheme.Cell:
			t.Network.Cells = append(t.Network.Cells, id)
		case scheme.UE:
			t.UEs = append(t.UEs, id)
		}
	}
	leaving := make([][]int, len(s.Nodes))
	for _, link := range s.Links {
		a, b := t.ids[link.Between[0]], t.ids[link.Between[1]]
		leaving[a], leaving[b] = append(leaving[a], len(t.Wires)), append(leaving[b], len(t.Wires)+1)
		t.Wires = append(t.Wires, Wire{link.Name, a, b, link.Down}, Wire{link.Name, b, a, link.Up})
	}
	t.best = make([][]route, len(s.Nodes))
	for from, node := range s.Nodes {
		if node.Role != scheme.UE {
			t.best[from] = t.search(scheme.NodeID(from), leaving)
		}
	}
	t.Network.Path = func(from, to scheme.NodeID) scheme.Path { return t.best[from][to].Path }
	return t
}

// search relaxes wires until no route improves. Networks here are shallow, so that takes few rounds.
func (t *Topology) search(from scheme.NodeID, leaving [][]int) []route {
	best := make([]route, len(leaving))
	for i := range best {
		best[i] = route{Path: scheme.Path{Delay: time.Duration(math.MaxInt64)}, lastWire: -1}
	}
	best[from].Delay = 0
	for pending := []scheme.NodeID{from}; len(pending) > 0; pending = pending[1:] {
		here := best[pending[0]]
		for _, index := range leaving[pending[0]] {
			wire := t.Wires[index]
			next := route{Path: scheme.Path{Delay: here.Delay + wire.Delay, Rate: here.Rate}, hops: here.hops + 1, lastWire: index}
			if rate := wire.MeanRate(); rate > 0 && (next.Rate == 0 || rate < next.Rate) {
				next.Rate = rate
			}
			if old := best[wire.To]; next.Delay < old.Delay || next.Delay == old.Delay && next.hops < old.hops {
				best[wire.To] = next
				pending = append(pending, wire.To)
			}
		}
	}
	return best
}

// ID returns the node of that name, which must exist.
func (t *Topology) ID(name string) scheme.NodeID { return t.ids[name] }

// Name returns a node's name.
func (t *Topology) Name(id scheme.NodeID) string { return t.Network.Nodes[id].Name }

// Route returns the indexes of the wires that lead from one node to another. Neither may be a UE.
func (t *Topology) Route(from, to scheme.NodeID) []int {
	wires := make([]int, t.best[from][to].hops)
	for i := len(wires) - 1; i >= 0; i-- {
		wires[i] = t.best[from][to].lastWire
		to = t.Wires[wires[i]].From
	}
	return wires
}
