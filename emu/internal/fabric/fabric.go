// Package fabric builds a scenario's wires and radio as links of one network, and finds the links between two nodes.
// It is logical time only: what carries the packets in and out, a socket or a device, is up to the caller.
package fabric

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

// Fabric is part of its network: under a clock, use it inside [linkmodel.Clock.Do].
type Fabric struct {
	*topology.Topology
	RAN *radio.RAN

	wires  []*linkmodel.Link // as Topology.Wires
	radios map[scheme.NodeID]*radio.UE
	// atBegin holds every link's counters at the start of the measured time.
	atBegin map[*linkmodel.Link]linkmodel.Counters
	began   time.Duration
}

// New makes the links. Until Begin they lose nothing, so that set-up cannot fail by chance or use up loss draws.
func New(s *scenario.Scenario, graph *topology.Topology, network *linkmodel.Network) *Fabric {
	f := &Fabric{Topology: graph, radios: map[scheme.NodeID]*radio.UE{}}
	for _, wire := range graph.Wires {
		config := wireConfig(wire.Direction)
		config.Loss, config.Jitter = linkmodel.Loss{}, 0
		f.wires = append(f.wires, network.NewLink(graph.Name(wire.From)+">"+graph.Name(wire.To), config))
	}
	var sites []radio.Position
	for _, cell := range graph.Network.Cells {
		sites = append(sites, radio.Position(s.Nodes[cell].Position))
	}
	f.RAN = radio.New(network, radioConfig(s.Radio), sites)
	for _, id := range graph.UEs {
		ue := s.Nodes[id]
		cell := f.RAN.Strongest(radio.Position(ue.Position))
		if ue.Cell != "" {
			cell = slices.Index(graph.Network.Cells, graph.ID(ue.Cell))
		}
		f.radios[id] = f.RAN.Attach(ue.Name, radio.Position(ue.Position), cell)
	}
	return f
}

// Begin starts the scenario's time: links take on their full behaviour, and their counters start.
func (f *Fabric) Begin(now time.Duration) {
	for i, wire := range f.Wires {
		f.wires[i].Configure(now, wireConfig(wire.Direction))
	}
	f.began, f.atBegin = now, map[*linkmodel.Link]linkmodel.Counters{}
	for _, link := range f.namedLinks() {
		f.atBegin[link.Link] = link.Counters(now)
	}
}

// Serving returns the cell that a UE is attached to.
func (f *Fabric) Serving(ue scheme.NodeID) scheme.NodeID { return f.Network.Cells[f.radios[ue].Cell] }

// Radio returns a UE's radio.
func (f *Fabric) Radio(ue scheme.NodeID) *radio.UE { return f.radios[ue] }

// Links returns the links that a packet crosses from one node to another.
func (f *Fabric) Links(from, to scheme.NodeID) []*linkmodel.Link {
	var first, last []*linkmodel.Link
	if ue := f.radios[from]; ue != nil {
		first, from = []*linkmodel.Link{ue.Up}, f.Serving(from)
	}
	if ue := f.radios[to]; ue != nil {
		last, to = []*linkmodel.Link{ue.Down}, f.Serving(to)
	}
	for _, wire := range f.Route(from, to) {
		first = append(first, f.wires[wire])
	}
	return append(first, last...)
}

// Readings ends a sampling period of a cell's RNI feed, given by its index among the cells.
func (f *Fabric) Readings(now time.Duration, cell int) []scheme.RadioReading {
	var readings []scheme.RadioReading
	for _, reading := range f.RAN.Sample(now, cell) {
		readings = append(readings,
			scheme.RadioReading{UE: f.ID(reading.UE.Name), Throughput: reading.Throughput, Achievable: reading.Achievable})
	}
	return readings
}
