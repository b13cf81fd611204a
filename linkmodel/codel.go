package linkmodel

// CoDel, as in section 5 of RFC 8289, with its names.

import (
	"cmp"
	"math"
	"time"
)

// The RFC's defaults.
const (
	codelTarget   = 5 * time.Millisecond
	codelInterval = 100 * time.Millisecond
)

type codelState struct {
	// firstAboveTime is when the queue will have been above target for an interval; 0 while it is below target.
	firstAboveTime time.Duration
	dropping       bool
	dropNext       time.Duration
	count          int // sets the drop rate
	lastCount      int // count, when dropping last began
}

// controlLaw returns the time of the drop after one at t.
func (s *codelState) controlLaw(t, interval time.Duration) time.Duration {
	return t + time.Duration(float64(interval)/math.Sqrt(float64(s.count)))
}

// startDropping resumes at the drop rate that controlled the queue, if that was a moment ago.
func (s *codelState) startDropping(now, interval time.Duration) {
	delta := s.count - s.lastCount
	s.count = 1
	if delta > 1 && now-s.dropNext < 16*interval {
		s.count = delta
	}
	s.dropping = true
	s.lastCount = s.count
	s.dropNext = s.controlLaw(now, interval)
}

// dequeueCoDel never drops the last packet of a queue, so it always returns one.
func (l *Link) dequeueCoDel(now time.Duration) *Packet {
	state, interval := &l.codel, cmp.Or(l.config.Queue.Interval, codelInterval)
	p, okToDrop := l.popCoDel(now, interval)
	if !state.dropping && okToDrop {
		l.drop(p, &l.counters.QueueDrops)
		p, _ = l.popCoDel(now, interval)
		state.startDropping(now, interval)
		return p
	}
	state.dropping = state.dropping && okToDrop
	for state.dropping && now >= state.dropNext {
		l.drop(p, &l.counters.QueueDrops)
		state.count++
		p, state.dropping = l.popCoDel(now, interval)
		if state.dropping {
			state.dropNext = state.controlLaw(state.dropNext, interval)
		}
	}
	return p
}

func (l *Link) popCoDel(now, interval time.Duration) (p *Packet, okToDrop bool) {
	p = l.queue.pop()
	switch sojourn := now - p.Due; {
	case sojourn < cmp.Or(l.config.Queue.Target, codelTarget) || l.queue.bytes <= MTU:
		l.codel.firstAboveTime = 0
	case l.codel.firstAboveTime == 0:
		l.codel.firstAboveTime = now + interval
	default:
		okToDrop = now >= l.codel.firstAboveTime
	}
	return p, okToDrop
}
