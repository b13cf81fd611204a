package radio

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Scheduler names a way to share a cell's air time. Each gives the time of idle UEs to the busy.
type Scheduler string

// The schedulers. The empty one is RoundRobin.
const (
	RoundRobin       Scheduler = "round-robin"
	ProportionalFair Scheduler = "proportional-fair"
)

const (
	// slot is the longest turn: one NR slot at 30 kHz subcarrier spacing.
	slot = 500 * time.Microsecond
	// fairnessWindow is the time constant of the throughput that proportional fairness weighs against.
	fairnessWindow = 100 * time.Millisecond
)

func (s Scheduler) arbiter() linkmodel.Arbiter {
	if s == ProportionalFair {
		return &proportionalFair{served: map[*linkmodel.Link]fading{}}
	}
	return &roundRobin{had: map[*linkmodel.Link]time.Duration{}}
}

// slotRate returns what a link could send in the coming slot.
func slotRate(now time.Duration, link *linkmodel.Link) unit.Rate {
	switch capacity := link.Config().Capacity.(type) {
	case nil:
		return unit.Rate(math.Inf(1))
	case linkmodel.Constant:
		return unit.Rate(capacity)
	default:
		return meanRate(capacity, now, slot)
	}
}

// roundRobin gives equal air time to every UE that has something to send and a rate to send it at. It is start-time
// fair queueing: the UE that has had least goes next, and a UE that was idle gets no credit for it.
type roundRobin struct {
	had   map[*linkmodel.Link]time.Duration
	floor time.Duration // what the latest sender had had
}

func (r *roundRobin) Pick(now time.Duration, ready []*linkmodel.Link) *linkmodel.Link {
	next, least := ready[0], linkmodel.Never
	for _, link := range ready {
		if had := max(r.had[link], r.floor); had < least && (len(ready) == 1 || slotRate(now, link) > 0) {
			next, least = link, had
		}
	}
	if least != linkmodel.Never {
		r.had[next], r.floor = least, least
	}
	return next
}

func (r *roundRobin) Served(_ time.Duration, link *linkmodel.Link, airtime time.Duration, bytes float64) {
	if bytes > 0 {
		r.had[link] += airtime
	}
}

// proportionalFair gives the turn to the UE whose rate is highest against its recent throughput.
type proportionalFair struct {
	served map[*linkmodel.Link]fading
}

// fading is a count of bytes in which the past weighs exponentially less.
type fading struct {
	bytes float64
	at    time.Duration
}

func (f fading) by(now time.Duration) float64 {
	return f.bytes * math.Exp(float64(f.at-now)/float64(fairnessWindow))
}

func (p *proportionalFair) Pick(now time.Duration, ready []*linkmodel.Link) *linkmodel.Link {
	next, highest := ready[0], 0.0
	for _, link := range ready {
		// The added byte keeps the ratio finite for a UE that has had nothing.
		if merit := float64(slotRate(now, link)) / (1 + p.served[link].by(now)); merit > highest {
			next, highest = link, merit
		}
	}
	return next
}

func (p *proportionalFair) Served(now time.Duration, link *linkmodel.Link, _ time.Duration, bytes float64) {
	p.served[link] = fading{bytes: p.served[link].by(now) + bytes, at: now}
}
