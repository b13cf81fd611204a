// Package schemetest is a small network on which tests ask schemes for plans.
package schemetest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The nodes. UE is attached to Cell.
const (
	Origin scheme.NodeID = iota
	Core
	Cell
	Peer
	UE
)

// Network has a backhaul of 50 ms and a fronthaul of 1 ms, without rate limits.
func Network() *scheme.Network {
	toCore := map[scheme.NodeID]time.Duration{Origin: 50 * time.Millisecond, Cell: time.Millisecond, Peer: time.Millisecond}
	return &scheme.Network{
		Nodes: []scheme.Node{
			{Name: "origin", Role: scheme.Origin},
			{Name: "core", Role: scheme.Core, Cache: unit.MB, Processors: 1},
			{Name: "cell", Role: scheme.Cell, Cache: unit.MB, Processors: 1},
			{Name: "peer", Role: scheme.Cell, Cache: unit.MB, Processors: 1},
			{Name: "ue", Role: scheme.UE, Processors: 1},
		},
		Origin: Origin, Core: Core, Cells: []scheme.NodeID{Cell, Peer},
		Path: func(from, to scheme.NodeID) scheme.Path { return scheme.Path{Delay: toCore[from] + toCore[to]} },
	}
}

// Holding returns the report that a node holds the items.
func Holding(node scheme.NodeID, items ...content.Item) scheme.Report {
	return scheme.Report{Node: node, Added: items}
}

// Plan asks the cell and, if need be, the core, once each has had its reports. It checks the plan and describes it.
func Plan(t *testing.T, definition scheme.Definition, setup scheme.Setup, item content.Item, reports ...scheme.Report) string {
	t.Helper()
	setup.Network, setup.SizeOf = Network(), func(content.Item) unit.Size { return unit.KB }
	built, err := definition.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	request := scheme.Request{UE: UE, Cell: Cell, Item: item}
	var plan scheme.Plan
	for _, node := range []scheme.NodeID{Cell, Core} {
		known := scheme.NewKnowledge(node, setup.Network)
		for _, report := range reports {
			if node == Core || report.Node == node {
				known.Apply(report)
			}
		}
		if plan = built.Agent(known).Plan(request); plan.Decided() {
			break
		}
	}
	if err := plan.Check(request, setup.Network, setup.Catalogue); err != nil {
		t.Fatal(err)
	}
	return Describe(plan.Deliver, setup.Network)
}

// Describe writes a step from the top down, as in "cell+ < core synthesise(core:0.1.0, peer:0.3.0)". A plus means
// that the result is kept, and the numbers are the row, column and level of what is read.
func Describe(step scheme.Step, network *scheme.Network) string {
	text := network.Nodes[step.Node].Name
	if step.Keep {
		text += "+"
	}
	var inputs []string
	for _, input := range step.Inputs {
		inputs = append(inputs, Describe(input, network))
	}
	switch step.Op {
	case scheme.OpRead:
		return fmt.Sprintf("%s:%d.%d.%d", text, step.Item.Row, step.Item.Column, step.Item.Level)
	case scheme.OpRelay:
		return text + " < " + inputs[0]
	default:
		return fmt.Sprintf("%s %s(%s)", text, step.Op, strings.Join(inputs, ", "))
	}
}
