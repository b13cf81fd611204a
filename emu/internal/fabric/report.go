package fabric

import (
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// radioName is what results call a UE's links.
const radioName = "radio"

type namedLink struct {
	*linkmodel.Link
	name     string
	from, to scheme.NodeID
}

func (f *Fabric) namedLinks() []namedLink {
	var links []namedLink
	for i, wire := range f.Wires {
		links = append(links, namedLink{f.wires[i], wire.Name, wire.From, wire.To})
	}
	for _, ue := range f.UEs {
		links = append(links,
			namedLink{f.radios[ue].Down, radioName, f.Serving(ue), ue}, namedLink{f.radios[ue].Up, radioName, ue, f.Serving(ue)})
	}
	return links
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
	for _, id := range f.UEs {
		ue := f.radios[id]
		counters := ue.Down.Counters(now).Since(f.atBegin[ue.Down])
		summary.UEs = append(summary.UEs, result.UE{
			Name: ue.Name, Cell: f.Name(f.Serving(id)), Distance: ue.Distance, SINR: ue.SINR,
			Achievable: ue.Achievable().Mbit(), Throughput: unit.RateOf(counters.Sent.Bytes, counters.Backlogged).Mbit(),
		})
	}
}
