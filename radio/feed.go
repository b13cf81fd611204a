package radio

import (
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Sample is one period of a cell's RNI feed.
type Sample struct {
	Cell int
	// DownUse and UpUse are the shares of the period for which the cell and its UEs were sending.
	DownUse, UpUse unit.Fraction
	// Readings has an entry for each UE that is connected to the cell.
	Readings []Reading
}

// Reading is the RNI feed's figures for one UE at one cell.
type Reading struct {
	UE       int
	Down, Up Flow
}

// Flow is one direction of a reading.
type Flow struct {
	// Throughput is measured: bytes sent over the time that some were waiting, as in TS 36.314. It covers the
	// latest sampling period in which the UE had traffic, and is 0 before any.
	Throughput unit.Rate
	// Achievable is modelled: the rate with the cell to itself.
	Achievable unit.Rate
	// Period is what the link did in the sampling period.
	Period linkmodel.Counters
}

// meter cuts a link's counters into periods.
type meter struct {
	read       linkmodel.Counters
	throughput unit.Rate
}

func (m *meter) take(now time.Duration, link *linkmodel.Link) linkmodel.Counters {
	counters := link.Counters(now)
	period := counters.Since(m.read)
	m.read = counters
	if period.Backlogged > 0 {
		m.throughput = unit.RateOf(period.Sent.Bytes, period.Backlogged)
	}
	return period
}

// Sample ends a cell's sampling period.
func (r *RAN) Sample(now time.Duration, cell int) Sample {
	station := r.cells[cell]
	sample, used := Sample{Cell: cell, Readings: make([]Reading, 0, len(station.links))}, station.departed
	for _, l := range station.links {
		down, up := l.downMeter.take(now, l.Down), l.upMeter.take(now, l.Up)
		used.down, used.up = used.down+down.Airtime, used.up+up.Airtime
		if b, connected := r.bearer(l.UE, cell); connected {
			sample.Readings = append(sample.Readings, Reading{
				UE:   l.UE,
				Down: Flow{Throughput: l.downMeter.throughput, Achievable: b.Down.Achievable, Period: down},
				Up:   Flow{Throughput: l.upMeter.throughput, Achievable: b.Up.Achievable, Period: up},
			})
		}
	}
	period := unit.Fraction(max(now-station.sampled, 1))
	sample.DownUse, sample.UpUse = unit.Fraction(used.down)/period, unit.Fraction(used.up)/period
	station.sampled, station.departed.down, station.departed.up = now, 0, 0
	return sample
}
