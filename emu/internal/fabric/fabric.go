// Package fabric builds a scenario's wires and radio as links of one network, and finds the links between two nodes.
// It is logical time only: what carries the packets in and out, a socket or a device, is up to the caller.
package fabric

import (
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// Fabric is part of its network: under a clock, use it inside [linkmodel.Clock.Do].
type Fabric struct {
	*topology.Topology
	wired
	wireless

	network *linkmodel.Network
	// atBegin holds every link's counters at the start of the measured time.
	atBegin map[*linkmodel.Link]linkmodel.Counters
	began   time.Duration
}

// New makes the links. Until Shape or Begin wires only delay, so that set-up cannot fail by chance or use up loss draws.
func New(s *scenario.Scenario, graph *topology.Topology, network *linkmodel.Network) *Fabric {
	f := &Fabric{Topology: graph, network: network}
	f.buildWires(s)
	f.buildRadio(s)
	return f
}

// Shape gives every link the behaviour that it has at the start of the scenario, for a lead-in. Traces start now, and
// again at Begin.
func (f *Fabric) Shape(now time.Duration) {
	f.shapeWires(now)
	f.RAN.Shape(now)
}

// Begin starts the scenario's time: links take on their full behaviour, and their counters start.
func (f *Fabric) Begin(now time.Duration) {
	f.began, f.atBegin = now, map[*linkmodel.Link]linkmodel.Counters{}
	f.beginWires(now)
	f.beginRadio(now)
	for _, link := range f.namedLinks() {
		f.atBegin[link.Link] = link.Counters(now)
	}
}

// Links returns the links that a packet crosses from one node to another.
func (f *Fabric) Links(from, to scheme.NodeID) []*linkmodel.Link {
	var first, last []*linkmodel.Link
	if f.Network.Nodes[from].Role == scheme.UE {
		var up *linkmodel.Link
		from, _, up = f.bearer(from, to)
		first = append(first, up)
	}
	if f.Network.Nodes[to].Role == scheme.UE {
		var down *linkmodel.Link
		to, down, _ = f.bearer(to, from)
		last = append(last, down)
	}
	for _, wire := range f.Route(from, to) {
		first = append(first, f.wires[wire])
	}
	return append(first, last...)
}

// namedLink is a link as results and captures call it.
type namedLink struct {
	*linkmodel.Link
	name     string
	from, to scheme.NodeID
}

func (f *Fabric) namedLinks() []namedLink { return append(f.namedWires(), f.namedBearers()...) }

// Way is one direction of a wire or of a UE's radio.
type Way struct {
	Link     *linkmodel.Link
	Name     string
	From, To scheme.NodeID
}

// Ways returns every link of the network.
func (f *Fabric) Ways() []Way {
	var ways []Way
	for _, link := range f.namedLinks() {
		ways = append(ways, Way{link.Link, link.name, link.from, link.to})
	}
	return ways
}

// Fill writes what the links and the radio have done since Begin into a summary.
func (f *Fabric) Fill(now time.Duration, summary *result.Summary) {
	for _, link := range f.namedLinks() {
		counters := link.Counters(now).Since(f.atBegin[link.Link])
		summary.Links = append(summary.Links, result.Link{
			Name: link.name, From: f.Name(link.from), To: f.Name(link.to),
			Offered: result.Traffic(counters.Offered), Delivered: result.Traffic(counters.Delivered),
			QueueDrops: result.Traffic(counters.QueueDrops), Lost: result.Traffic(counters.Lost),
			DownDrops: result.Traffic(counters.DownDrops), InFlight: result.Traffic(counters.Pending),
			Utilisation: unit.Fraction(counters.Airtime) / unit.Fraction(max(now-f.began, 1)),
		})
		if link.from == f.Network.Origin {
			summary.BackhaulBytes += counters.Sent.Bytes
		}
	}
	summary.Events = EventsBy(f.wanted.Events, now-f.began)
	f.fillRadio(now, summary)
}
