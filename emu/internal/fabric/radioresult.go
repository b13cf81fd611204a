package fabric

import (
	"fmt"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

func (f *Fabric) fillRadio(now time.Duration, summary *result.Summary) {
	summary.Handovers = append([]result.Handover{}, f.handovers...)
	handovers := map[string]int{}
	for _, handover := range f.handovers {
		handovers[handover.UE]++
	}
	elapsed := max(now-f.began, 1)
	for i, id := range f.UEs {
		bearer, at := f.Radio.Bearers(i)[0], f.Radio.Position(i)
		links := f.RAN.Towards(i, bearer.Cell)
		ue := result.UE{
			Name: f.Name(id), Cell: f.cellName(bearer.Cell), Distance: f.Radio.Distance(i, bearer.Cell),
			SINR: bearer.Down.SINR, Achievable: bearer.Down.Achievable.Mbit(), Throughput: f.throughput(now, links.Down),
			UplinkSINR: bearer.Up.SINR, UplinkAchievable: bearer.Up.Achievable.Mbit(), UplinkThroughput: f.throughput(now, links.Up),
			Position: [2]unit.Metres{at.X, at.Y}, Handovers: handovers[f.Name(id)],
			Outage: unit.Fraction(f.Radio.OutageTime(elapsed, i)) / unit.Fraction(elapsed),
		}
		for _, cell := range f.Connected(id) {
			ue.Connected = append(ue.Connected, f.Name(cell))
		}
		summary.UEs = append(summary.UEs, ue)
	}
	if len(f.handovers) > 0 {
		summary.Basis = append(summary.Basis, fmt.Sprintf("modelled: handovers, %d in all, each with an interruption of %g ms",
			len(f.handovers), f.handovers[0].Interruption))
	}
	if outages := describeOutages(summary.UEs); outages != "" {
		summary.Basis = append(summary.Basis, outages)
	}
}

func (f *Fabric) throughput(now time.Duration, link *linkmodel.Link) float64 {
	counters := link.Counters(now).Since(f.atBegin[link])
	return unit.RateOf(counters.Sent.Bytes, counters.Backlogged).Mbit()
}

func describeOutages(ues []result.UE) string {
	const maxNamed = 5
	var named []string
	for _, ue := range ues {
		if ue.Outage > 0 {
			named = append(named, fmt.Sprintf("%s for %.3g%%", ue.Name, 100*float64(ue.Outage)))
		}
	}
	count := len(named)
	if count == 0 {
		return ""
	} else if count > maxNamed {
		named = append(named[:maxNamed], "...")
	}
	return fmt.Sprintf("modelled: radio OUTAGE at %d of %d UEs (%s of the run); their requests stay in the figures",
		count, len(ues), strings.Join(named, ", "))
}
