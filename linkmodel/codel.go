package linkmodel

import (
	"cmp"
	"math"
	"time"
)

// The defaults of RFC 8289.
const (
	codelTarget   = 5 * time.Millisecond
	codelInterval = 100 * time.Millisecond
)

type codelState struct {
	// tolerateUntil is when a queue that has stayed above target may start to lose packets; 0 while below target.
	tolerateUntil time.Duration
	dropping      bool
	nextDrop      time.Duration
	count         int
	countAtEntry  int
}

// dequeueCoDel never drops the last packet of a queue, so it always returns one.
func (l *Link) dequeueCoDel(now time.Duration) *Packet {
	state, interval := &l.codel, cmp.Or(l.config.Queue.Interval, codelInterval)
	spacing := func() time.Duration { return time.Duration(float64(interval) / math.Sqrt(float64(state.count))) }

	p, droppable := l.popCoDel(now, interval)
	if !state.dropping && droppable {
		l.drop(p, &l.counters.QueueDrops)
		p, _ = l.popCoDel(now, interval)
		// A queue that was controlled a moment ago resumes at the drop rate that controlled it.
		lastRound := state.count - state.countAtEntry
		state.count = 1
		if lastRound > 1 && now-state.nextDrop < 16*interval {
			state.count = lastRound
		}
		state.dropping, state.countAtEntry, state.nextDrop = true, state.count, now+spacing()
		return p
	}
	for state.dropping = state.dropping && droppable; state.dropping && now >= state.nextDrop; {
		l.drop(p, &l.counters.QueueDrops)
		state.count++
		if p, state.dropping = l.popCoDel(now, interval); state.dropping {
			state.nextDrop += spacing()
		}
	}
	return p
}

func (l *Link) popCoDel(now, interval time.Duration) (p *Packet, droppable bool) {
	p = l.queue.pop()
	switch {
	case now-p.Due < cmp.Or(l.config.Queue.Target, codelTarget) || l.queue.bytes <= MTU:
		l.codel.tolerateUntil = 0
	case l.codel.tolerateUntil == 0:
		l.codel.tolerateUntil = now + interval
	default:
		droppable = now >= l.codel.tolerateUntil
	}
	return p, droppable
}
