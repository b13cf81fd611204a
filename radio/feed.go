package radio

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Reading is the RNI feed's downlink figures for one UE.
type Reading struct {
	UE *UE
	// Throughput is measured: bytes sent over the time that some were waiting, as in TS 36.314. It covers the
	// latest sampling period in which the UE had traffic, and is 0 before any.
	Throughput unit.Rate
	// Achievable is modelled: the rate with the cell to itself.
	Achievable unit.Rate
}

// Sample ends a cell's sampling period and returns a reading for each of its UEs.
func (r *RAN) Sample(now time.Duration, cellIndex int) []Reading {
	ues := r.cells[cellIndex].ues
	readings := make([]Reading, len(ues))
	for i, ue := range ues {
		counters := ue.Down.Counters(now)
		if period := counters.Since(ue.sampled); period.Backlogged > 0 {
			ue.throughput = unit.RateOf(period.Sent.Bytes, period.Backlogged)
		}
		ue.sampled = counters
		readings[i] = Reading{UE: ue, Throughput: ue.throughput, Achievable: ue.Achievable()}
	}
	return readings
}
