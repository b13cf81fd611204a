// Package faults turns a scenario's events into what they do to the nodes, for every engine: which servers stop and
// return, and which of them lose and regain each other. docs/faults.md gives the meaning.
package faults

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
)

// Change begins or ends a fault. Its time counts from the start of the measured time.
type Change struct {
	At     time.Duration
	Begins bool
	// Nodes holds the servers that stop or return.
	Nodes []scheme.NodeID
	// Pairs holds the servers that give up their connections to each other, or may open them again.
	Pairs [][2]scheme.NodeID
}

// edge is an instant at which a node or a wire is lost, or is back. One of the two indexes is -1.
type edge struct {
	at         time.Duration
	node, wire int
	lost       bool
}

// Changes yields the changes in order of time. Two servers give each other up once a wire between them has passed
// nothing for a whole request timeout: by then nobody who was waiting when it was cut still is.
func Changes(s *scenario.Scenario, graph *topology.Topology) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		lostWires := map[[2]scheme.NodeID]int{}
		for _, e := range edges(s) {
			change := Change{At: e.at, Begins: e.lost}
			if e.node >= 0 {
				change.Nodes = []scheme.NodeID{scheme.NodeID(e.node)}
			}
			for _, pair := range pairsOver(graph, e.wire) {
				before := lostWires[pair]
				if e.lost {
					lostWires[pair]++
				} else {
					lostWires[pair]--
				}
				if before == 0 || lostWires[pair] == 0 {
					change.Pairs = append(change.Pairs, pair)
				}
			}
			if len(change.Nodes)+len(change.Pairs) > 0 && !yield(change) {
				return
			}
		}
	}
}

func edges(s *scenario.Scenario) (all []edge) {
	for id, node := range s.Nodes {
		for i, at := range node.Stops(s.Events) {
			all = append(all, edge{at: at, node: id, wire: -1, lost: i%2 == 0})
		}
	}
	for i, link := range s.Links {
		history := append([]scenario.State{{Down: link.Down, Up: link.Up}}, link.History(s.Events)...)
		for way := range 2 {
			all = append(all, wireEdges(2*i+way, history, s.Workload.Timeout)...)
		}
	}
	// What is lost goes first, so that nothing is opened only to be closed in the same instant.
	rank := map[bool]int{false: 1}
	slices.SortStableFunc(all, func(a, b edge) int { return cmp.Or(cmp.Compare(a.at, b.at), rank[a.lost]-rank[b.lost]) })
	return all
}

func wireEdges(wire int, history []scenario.State, patience time.Duration) (edges []edge) {
	var since time.Duration
	wasCut := false
	for _, state := range history {
		way := [2]scenario.Direction{state.Down, state.Up}[wire%2]
		cut := way.Outage || way.Loss.Mean() >= 1
		switch {
		case cut && !wasCut:
			since = state.At
		case !cut && wasCut && state.At > since+patience:
			edges = append(edges, edge{since + patience, -1, wire, true}, edge{state.At, -1, wire, false})
		}
		wasCut = cut
	}
	if wasCut {
		edges = append(edges, edge{since + patience, -1, wire, true})
	}
	return edges
}

// pairsOver returns the pairs of servers whose packets cross a wire, in either direction.
func pairsOver(graph *topology.Topology, wire int) (pairs [][2]scheme.NodeID) {
	if wire < 0 {
		return nil
	}
	servers := append([]scheme.NodeID{graph.Network.Origin, graph.Network.Core}, graph.Network.Cells...)
	for i, a := range servers {
		for _, b := range servers[i+1:] {
			if slices.Contains(graph.Route(a, b), wire) || slices.Contains(graph.Route(b, a), wire) {
				pairs = append(pairs, [2]scheme.NodeID{a, b})
			}
		}
	}
	return pairs
}
