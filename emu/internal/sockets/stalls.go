package sockets

import (
	"cmp"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
)

// In wall time.
const (
	// heartbeat is how exactly the start of a stall is known.
	heartbeat = time.Millisecond
	// Lateness up to shortestStall is the ordinary cost of a wake-up, which the packets' lateness reports.
	shortestStall = 250 * time.Microsecond
)

// span is a stretch of the packet clock's time.
type span struct{ from, to time.Duration }

// stallLog finds the times at which the host held the packet clock up, by an event that it sets for every heartbeat
// while any request is under way. Use it inside [linkmodel.Clock.Do].
type stallLog struct {
	clock *linkmodel.Clock
	// period and shortest are in the clock's time. No request lasts longer than memory.
	period, shortest, memory time.Duration

	underWay int
	beating  bool
	stalls   []span // in order
}

func newStallLog(clock *linkmodel.Clock, s *scenario.Scenario) *stallLog {
	scaled := func(wall time.Duration) time.Duration { return time.Duration(float64(wall) / s.Dilation) }
	return &stallLog{clock: clock, period: scaled(heartbeat), shortest: scaled(shortestStall), memory: s.Workload.Timeout}
}

// requestBegan must be followed by requestEnded.
func (l *stallLog) requestBegan(now time.Duration, network *linkmodel.Network) {
	l.underWay++
	if l.beating {
		return
	}
	l.beating = true
	var beat func(due time.Duration)
	beat = func(due time.Duration) {
		now := l.clock.Now()
		if now-due > l.shortest {
			l.stalls = append(l.since(now-l.memory), span{due, now})
		}
		l.beating = l.underWay > 0
		if l.beating {
			network.At(now+l.period, beat)
		}
	}
	network.At(now+l.period, beat)
}

// requestEnded returns the stalls since the request was due.
func (l *stallLog) requestEnded(due time.Duration) []span {
	l.underWay--
	return slices.Clone(l.since(due))
}

func (l *stallLog) since(instant time.Duration) []span {
	first, _ := slices.BinarySearchFunc(l.stalls, instant, func(s span, at time.Duration) int { return cmp.Compare(s.to, at) })
	return l.stalls[first:]
}
