package fabric

import (
	"cmp"
	"slices"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/radio"
)

// RadioModel returns a scenario's radio without any links. Its cells are indexed as graph.Network.Cells, and its
// UEs as graph.UEs.
func RadioModel(s *scenario.Scenario, graph *topology.Topology) *radio.Model {
	r := s.Radio
	common := fixedRates(r.FixedRadio)
	var cells []radio.Cell
	for _, id := range graph.Network.Cells {
		node := s.Nodes[id]
		own := fixedRates(node.Radio.FixedRadio)
		cells = append(cells, radio.Cell{
			Name: node.Name, Position: node.Position, Power: *cmp.Or(node.Radio.Power, &r.Power),
			Height: cmp.Or(node.Radio.Height, r.CellHeight), Frequency: cmp.Or(node.Radio.Frequency, r.Frequency),
			Radius: cmp.Or(node.Radio.Radius, r.Radius),
			Fixed:  radio.Fixed{Down: cmp.Or(own.Down, common.Down), Up: cmp.Or(own.Up, common.Up)},
		})
	}
	var ues []radio.UE
	for _, id := range graph.UEs {
		node := s.Nodes[id]
		ue := radio.UE{
			Name: node.Name, Position: node.Position, Cell: radio.Strongest, Mobility: node.Mobility,
			Fixed: fixedRates(node.Radio.FixedRadio),
		}
		if node.Cell != "" {
			ue.Cell = slices.Index(graph.Network.Cells, graph.ID(node.Cell))
		}
		ues = append(ues, ue)
	}
	return radio.NewModel(radio.Config{
		PathLoss: r.PathLoss, Condition: r.Condition, Shadowing: r.Shadowing, Bandwidth: r.Bandwidth, UEPower: r.UEPower,
		CellNoiseFigure: r.CellNoiseFigure, UENoiseFigure: r.NoiseFigure, UEHeight: r.UEHeight,
		Interference: r.Interference, Bound: r.Bound, MinSINR: r.MinSINR,
		ConnectAll: r.Connect == scenario.ConnectAll, Step: r.Step, Handover: r.Handover,
	}, s.Seed, cells, ues)
}

func fixedRates(fixed scenario.FixedRadio) radio.Fixed {
	both := fixedCapacity(fixed.Rate, fixed.Trace)
	return radio.Fixed{Down: both, Up: cmp.Or(fixedCapacity(fixed.UpRate, fixed.UpTrace), both)}
}

func fixedCapacity(rate unit.Rate, measured *trace.Trace) linkmodel.Capacity {
	switch {
	case rate > 0:
		return linkmodel.Constant(rate)
	case measured != nil:
		return measured.From(0)
	default:
		return nil
	}
}
