package model

import (
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
	"github.com/vremu/vremu/radio"
)

// build makes the nodes and the links, and has the fabric keep the links up to date.
func (e *Engine) build() {
	s, graph := e.scenario, e.run.Graph
	e.stack, e.draws = time.Duration(float64(stackDelay)/s.Dilation), random.Stream(s.Seed, "model")
	for i, described := range graph.Network.Nodes {
		id := scheme.NodeID(i)
		e.nodes = append(e.nodes, &node{
			Node: described, id: id, self: [1]scheme.NodeID{id}, engine: e, station: e.run.Stations[i],
			steps: map[station.Key]*stream{}, trips: map[station.Key]*request{}, queueLimit: s.Nodes[i].ComputeQueue,
			display: recorder.NewDisplay(s, described.Name), radioChanged: true,
		})
	}
	e.core, e.background = e.nodes[graph.Network.Core], make(station.BackgroundSteps, len(e.nodes))

	e.network, e.links, e.media = linkmodel.NewNetwork(s.Seed), map[*linkmodel.Link]*fluidLink{}, map[fabric.Channel]*medium{}
	e.fabric = fabric.New(s, graph, e.network)
	e.fabric.Begin(0)
	for wire := range graph.Wires {
		e.refreshWire(wire)
	}
	for _, change := range fabric.WireChanges(s, 0) {
		e.network.At(change.At, func(time.Duration) { e.refreshWire(change.Wire) })
	}
	for _, ue := range graph.UEs {
		e.refreshRadio(e.nodes[ue])
	}
	e.fabric.RAN.Observe(func(event radio.Event) { e.refreshRadio(e.nodes[graph.UEs[event.UE]]) })
	e.fabric.OnReroute(func(ue scheme.NodeID) {
		for _, peer := range e.nodes[ue].peers {
			e.route(peer, e.nodes[ue])
		}
		for _, cell := range graph.Network.Cells {
			e.nodes[cell].radioChanged = true
		}
	})

	// As in the emulator, the core has each cell's first readings before the start.
	for _, id := range graph.Network.Cells {
		cell := e.nodes[id]
		cell.station.Announce = e.core.station.Hear
		e.sampleRadio(cell)
		cell.station.Announce = func(report scheme.Report) { e.announce(cell, report) }
	}
}

func (e *Engine) refresh(link *linkmodel.Link, channel fabric.Channel) *fluidLink {
	if e.links[link] == nil {
		e.links[link] = &fluidLink{link: link, horizon: e.scenario.Duration + e.scenario.Workload.Timeout}
	}
	if e.media[channel] == nil {
		e.media[channel] = &medium{scheduler: &e.scheduler}
	}
	e.links[link].configure(e.media[channel])
	return e.links[link]
}

func (e *Engine) refreshWire(wire int) {
	link := e.fabric.WireLink(wire)
	e.refresh(link, fabric.Channel{Wire: link})
}

func (e *Engine) refreshRadio(ue *node) {
	e.fabric.EachBearer(ue.id, func(link *linkmodel.Link, channel fabric.Channel) {
		refreshed, cell := e.refresh(link, channel), e.nodes[channel.Cell]
		cell.radioChanged = true
		if channel.Downlink {
			refreshed.onIdle = func(throughput unit.Rate) {
				// Sampling costs more than a request does, so small changes go unreported.
				if math.Abs(float64(throughput-ue.throughput)) > 0.1*float64(ue.throughput) {
					ue.throughput, cell.radioChanged = throughput, true
				}
			}
		}
	})
}

// sampleRadio brings a cell's RNI feed up to date. That only matters, and is only done, when a request comes.
func (e *Engine) sampleRadio(cell *node) {
	if !cell.radioChanged || e.now < cell.nextSample {
		return
	}
	cell.radioChanged, cell.nextSample = false, e.now+e.scenario.Radio.RNIPeriod
	readings, _ := e.fabric.Readings(e.now, slices.Index(e.run.Graph.Network.Cells, cell.id))
	for i := range readings {
		readings[i].Throughput = e.nodes[readings[i].UE].throughput
	}
	cell.station.SetRadio(readings)
}
