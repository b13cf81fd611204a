package model

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

// build makes the nodes and the lanes, and has the fabric keep the lanes up to date.
func (e *Engine) build() {
	s, graph := e.scenario, e.run.Graph
	e.stack, e.draws = time.Duration(float64(stackDelay)/s.Dilation), random.Stream(s.Seed, "model")
	for i, described := range graph.Network.Nodes {
		id := scheme.NodeID(i)
		e.nodes = append(e.nodes, &node{
			Node: described, id: id, self: [1]scheme.NodeID{id}, agenda: &e.agenda, station: e.run.Stations[i],
			flights: map[uint64]*stream{}, asks: map[uint64]ask{}, queueLimit: s.Nodes[i].ComputeQueue, handOver: e.stack,
			display: account.NewDisplay(s, described.Name), radioChanged: true,
		})
	}
	e.core = e.nodes[graph.Network.Core]

	e.network, e.lanes, e.media = linkmodel.NewNetwork(s.Seed), map[*linkmodel.Link]*lane{}, map[fabric.Channel]*medium{}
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

func (e *Engine) refresh(link *linkmodel.Link, channel fabric.Channel) *lane {
	if e.lanes[link] == nil {
		e.lanes[link] = &lane{link: link, horizon: e.scenario.Duration + e.scenario.Workload.Timeout}
	}
	if e.media[channel] == nil {
		e.media[channel] = &medium{agenda: &e.agenda}
	}
	e.lanes[link].configure(e.media[channel])
	return e.lanes[link]
}

func (e *Engine) refreshWire(wire int) {
	link := e.fabric.WireLink(wire)
	e.refresh(link, fabric.Channel{Wire: link})
}

func (e *Engine) refreshRadio(ue *node) {
	e.fabric.EachBearer(ue.id, func(link *linkmodel.Link, channel fabric.Channel) {
		refreshed, cell := e.refresh(link, channel), e.nodes[channel.Cell]
		if cell.radioChanged = true; channel.Downlink {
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

type timedReport struct {
	scheme.Report
	arrives time.Duration
}

// announce sends a cell's report, or holds it while the way to the core is cut, or drops it once they have given
// each other up.
func (e *Engine) announce(cell *node, report scheme.Report) {
	toCore := e.path(cell, e.core)
	if toCore.broken() {
		return
	}
	if len(cell.unsent) == 0 && !toCore.cut() {
		e.post(max(e.now, toCore.connection.opens)+toCore.delay()+e.stack, report)
		return
	}
	if cell.unsent = append(cell.unsent, report); len(cell.unsent) == 1 {
		e.send(toCore, action(func() {
			for _, held := range cell.unsent {
				e.post(e.now, held)
			}
			cell.unsent = nil
		}), 0)
	}
}

// post queues a report for the core, which takes in those that have arrived before it plans. A cell's stay in order.
func (e *Engine) post(arrives time.Duration, report scheme.Report) {
	if len(e.reports) > 1024 {
		e.hearReports()
	}
	at := len(e.reports)
	for at > 0 && e.reports[at-1].arrives > arrives && e.reports[at-1].Node != report.Node {
		at--
	}
	e.reports = slices.Insert(e.reports, at, timedReport{report, arrives})
	if report.Served != nil { // the core may act on it
		e.at(arrives, action(e.hearReports), 0)
	}
}

func (e *Engine) hearReports() {
	heard := 0
	for ; heard < len(e.reports) && e.reports[heard].arrives <= e.now; heard++ {
		e.core.station.Hear(e.reports[heard].Report)
	}
	if e.reports = slices.Delete(e.reports, 0, heard); heard == 0 {
		return
	}
	background, err := e.core.station.Background()
	if err != nil {
		e.err = fmt.Errorf("the scheme broke its contract at %s: %w", e.core.Name, err)
		return
	}
	for i := range background {
		e.startBackground(e.core, &background[i])
	}
}
