package fabric

import (
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

// radioName is what results call a UE's links.
const radioName = "radio"

type wireless struct {
	// RAN and Radio index cells as Network.Cells, and UEs as UEs. Radio is to be read only.
	RAN   *radio.RAN
	Radio *radio.Model

	radioIndex []int   // by node: a cell's or UE's index, or -1
	cellsEver  [][]int // by UE
	handovers  []result.Handover
}

func (f *Fabric) buildRadio(s *scenario.Scenario) {
	f.Radio = RadioModel(s, f.Topology)
	f.RAN = radio.New(f.network, f.Radio,
		radio.Air{Scheduler: s.Radio.Scheduler, Delay: s.Radio.Delay, Queue: s.Radio.Queue})
	// A request that is issued after this has already timed out.
	f.cellsEver = f.Radio.Forecast(s.Duration + s.Workload.Timeout)
	for range s.Nodes {
		f.radioIndex = append(f.radioIndex, -1)
	}
	for i, cell := range f.Network.Cells {
		f.radioIndex[cell] = i
	}
	for i, ue := range f.UEs {
		f.radioIndex[ue] = i
		f.RAN.Prepare(i, f.cellsEver[i])
	}
	interruption := s.Radio.Handover.Interruption
	if s.Radio.Connect == scenario.ConnectAll {
		interruption = 0
	}
	f.RAN.Observe(func(e radio.Event) {
		if e.Kind == radio.HandoverBegan {
			f.handovers = append(f.handovers, result.Handover{
				At: result.InMilliseconds(e.At), UE: f.Name(f.UEs[e.UE]), From: f.cellName(e.From), To: f.cellName(e.To),
				Interruption: result.InMilliseconds(interruption),
			})
		}
	})
}

func (f *Fabric) beginRadio(now time.Duration) { f.RAN.Begin(now) }

func (f *Fabric) cellName(index int) string { return f.Name(f.Network.Cells[index]) }

// Serving returns the cell that a UE is attached to.
func (f *Fabric) Serving(ue scheme.NodeID) scheme.NodeID {
	return f.Network.Cells[f.Radio.Serving(f.radioIndex[ue])]
}

// CellToAsk returns a UE's serving cell or, if it cannot reach that one's server, another that it has a radio link to.
func (f *Fabric) CellToAsk(ue scheme.NodeID, reaches func(cell scheme.NodeID) bool) scheme.NodeID {
	if bearers := f.Radio.Bearers(f.radioIndex[ue]); len(bearers) > 1 {
		for _, bearer := range bearers {
			if cell := f.Network.Cells[bearer.Cell]; reaches(cell) {
				return cell
			}
		}
	}
	return f.Serving(ue)
}

// Connected returns the cells that a UE has a radio link to, the serving one first.
func (f *Fabric) Connected(ue scheme.NodeID) []scheme.NodeID {
	var cells []scheme.NodeID
	for _, bearer := range f.Radio.Bearers(f.radioIndex[ue]) {
		cells = append(cells, f.Network.Cells[bearer.Cell])
	}
	return cells
}

// EverConnected returns the cells that a UE will have a radio link to at some time in the run, unless Move is called.
func (f *Fabric) EverConnected(ue scheme.NodeID) []scheme.NodeID {
	var cells []scheme.NodeID
	for _, cell := range f.cellsEver[f.radioIndex[ue]] {
		cells = append(cells, f.Network.Cells[cell])
	}
	return cells
}

// Share returns a UE's modelled downlink rate if every UE of its cell were busy.
func (f *Fabric) Share(ue scheme.NodeID) unit.Rate { return f.Radio.Share(f.radioIndex[ue]) }

// Move puts a UE at a position, where it stays. Its rates change at once, and handovers follow by the usual rule.
func (f *Fabric) Move(now time.Duration, ue scheme.NodeID, to scenario.Position) {
	f.RAN.Move(now, f.radioIndex[ue], to)
}

// OnReroute has a function called, while packets wait, whenever [Fabric.Links] has changed for a UE.
func (f *Fabric) OnReroute(reroute func(ue scheme.NodeID)) {
	known := make([][]int, len(f.UEs))
	changed := func(ue int) bool {
		bearers := f.Radio.Bearers(ue)
		differs := len(bearers) != len(known[ue])
		for i := 0; i < len(bearers) && !differs; i++ {
			differs = bearers[i].Cell != known[ue][i]
		}
		known[ue] = known[ue][:0]
		for _, bearer := range bearers {
			known[ue] = append(known[ue], bearer.Cell)
		}
		return differs
	}
	for ue := range known {
		changed(ue)
	}
	f.RAN.Observe(func(e radio.Event) {
		if changed(e.UE) {
			reroute(f.UEs[e.UE])
		}
	})
}

// bearer returns the cell through which a UE talks to a peer, and the radio links to it.
func (f *Fabric) bearer(ue, peer scheme.NodeID) (cell scheme.NodeID, down, up *linkmodel.Link) {
	towards := -1
	if f.Network.Nodes[peer].Role == scheme.Cell {
		towards = f.radioIndex[peer]
	}
	links := f.RAN.Towards(f.radioIndex[ue], towards)
	return f.Network.Cells[links.Cell], links.Down, links.Up
}

// Readings ends a sampling period of a cell's RNI feed, given by its index among the cells. It returns the feed as
// schemes get it, and in full.
func (f *Fabric) Readings(now time.Duration, cell int) ([]scheme.RadioReading, radio.Sample) {
	sample := f.RAN.Sample(now, cell)
	readings := make([]scheme.RadioReading, len(sample.Readings))
	for i, r := range sample.Readings {
		readings[i] = scheme.RadioReading{UE: f.UEs[r.UE], Throughput: r.Down.Throughput, Achievable: r.Down.Achievable}
	}
	return readings, sample
}

func (f *Fabric) namedBearers() []namedLink {
	var links []namedLink
	for i, ue := range f.UEs {
		for _, l := range f.RAN.Links(i) {
			cell := f.Network.Cells[l.Cell]
			links = append(links, namedLink{l.Down, radioName, cell, ue}, namedLink{l.Up, radioName, ue, cell})
		}
	}
	return links
}
