package fabric

import (
	"slices"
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
	ran    *radio.RAN
	radios map[scheme.NodeID]*radio.UE
}

func (f *Fabric) buildRadio(s *scenario.Scenario) error {
	var sites []radio.Position
	for _, cell := range f.Network.Cells {
		sites = append(sites, radio.Position(s.Nodes[cell].Position))
	}
	f.ran, f.radios = radio.New(f.network, radioConfig(s.Radio), sites), map[scheme.NodeID]*radio.UE{}
	for _, id := range f.UEs {
		ue := s.Nodes[id]
		cell := f.ran.Strongest(radio.Position(ue.Position))
		if ue.Cell != "" {
			cell = slices.Index(f.Network.Cells, f.ID(ue.Cell))
		}
		f.radios[id] = f.ran.Attach(ue.Name, radio.Position(ue.Position), cell)
	}
	return nil
}

func (f *Fabric) beginRadio(time.Duration) {}

// Serving returns the cell that a UE is attached to.
func (f *Fabric) Serving(ue scheme.NodeID) scheme.NodeID { return f.Network.Cells[f.radios[ue].Cell] }

// Connected returns the cells that a UE has a radio link to, the serving one first.
func (f *Fabric) Connected(ue scheme.NodeID) []scheme.NodeID { return []scheme.NodeID{f.Serving(ue)} }

// Share returns a UE's modelled downlink rate if every UE of its cell were busy.
func (f *Fabric) Share(ue scheme.NodeID) unit.Rate { return f.ran.Share(f.radios[ue]) }

// bearer returns the cell through which a UE talks to a peer, and the radio links to it.
func (f *Fabric) bearer(ue, _ scheme.NodeID) (cell scheme.NodeID, down, up *linkmodel.Link) {
	return f.Serving(ue), f.radios[ue].Down, f.radios[ue].Up
}

// Readings ends a sampling period of a cell's RNI feed, given by its index among the cells.
func (f *Fabric) Readings(now time.Duration, cell int) []scheme.RadioReading {
	var readings []scheme.RadioReading
	for _, reading := range f.ran.Sample(now, cell) {
		readings = append(readings,
			scheme.RadioReading{UE: f.ID(reading.UE.Name), Throughput: reading.Throughput, Achievable: reading.Achievable})
	}
	return readings
}

func (f *Fabric) namedBearers() []namedLink {
	var links []namedLink
	for _, ue := range f.UEs {
		links = append(links,
			namedLink{f.radios[ue].Down, radioName, f.Serving(ue), ue}, namedLink{f.radios[ue].Up, radioName, ue, f.Serving(ue)})
	}
	return links
}

func (f *Fabric) fillRadio(now time.Duration, summary *result.Summary) {
	summary.Handovers = []result.Handover{}
	for _, id := range f.UEs {
		ue := f.radios[id]
		counters := ue.Down.Counters(now).Since(f.atBegin[ue.Down])
		summary.UEs = append(summary.UEs, result.UE{
			Name: ue.Name, Cell: f.Name(f.Serving(id)), Distance: ue.Distance, SINR: ue.SINR,
			Achievable: ue.Achievable().Mbit(), Throughput: unit.RateOf(counters.Sent.Bytes, counters.Backlogged).Mbit(),
		})
	}
}

func radioConfig(r scenario.Radio) radio.Config {
	return radio.Config{
		LineOfSight: r.Condition == "los", Frequency: r.Frequency, Bandwidth: r.Bandwidth,
		CellPower: r.Power, UEPower: r.UEPower, CellNoiseFigure: r.CellNoiseFigure, UENoiseFigure: r.NoiseFigure,
		CellHeight: r.CellHeight, UEHeight: r.UEHeight, Delay: r.Delay, Queue: queueConfig(r.Queue),
	}
}
