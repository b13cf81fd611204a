package radio

import (
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

const grain = time.Millisecond

// spread is a trace that starts at epoch, with each millisecond's bytes spread evenly over it. Air time cannot be
// shared on a curve of steps, such as mahimahi's: whoever had the turn at a step would take it all.
type spread struct {
	trace linkmodel.Capacity
	epoch time.Duration
}

func (s spread) BytesBy(t time.Duration) float64 {
	t = max(t-s.epoch, 0)
	start := t.Truncate(grain)
	low, high := s.trace.BytesBy(start), s.trace.BytesBy(start+grain)
	return low + (high-low)*float64(t-start)/float64(grain)
}

func (s spread) TimeOf(bytes float64) time.Duration {
	// Rounding must not put the last of a packet beyond a gap in the trace.
	const noise = 1e-3
	reached := s.trace.TimeOf(bytes - noise)
	if reached == linkmodel.Never {
		return reached
	}
	start := max(reached-1, 0).Truncate(grain)
	low, high := s.trace.BytesBy(start), s.trace.BytesBy(start+grain)
	if high == low {
		return s.epoch + reached
	}
	return s.epoch + start + linkmodel.CeilNanoseconds(float64(grain)*min(max((bytes-low)/(high-low), 0), 1))
}

func (s spread) Mean() unit.Rate { return s.trace.Mean() }
