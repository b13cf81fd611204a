package radio

import (
	"time"

	"github.com/vremu/vremu/linkmodel"
)

// slot is the longest turn: one NR slot at 30 kHz subcarrier spacing.
const slot = 500 * time.Microsecond

// roundRobin gives equal air time to every UE that has something to send. It is start-time fair queueing:
// the UE that has had least goes next, and a UE that was idle gets no credit for it.
type roundRobin struct {
	had   map[*linkmodel.Link]time.Duration
	floor time.Duration // what the latest sender had had
}

func newRoundRobin() *roundRobin { return &roundRobin{had: map[*linkmodel.Link]time.Duration{}} }

func (r *roundRobin) Pick(_ time.Duration, ready []*linkmodel.Link) *linkmodel.Link {
	next, least := ready[0], linkmodel.Never
	for _, link := range ready {
		if had := max(r.had[link], r.floor); had < least {
			next, least = link, had
		}
	}
	r.had[next], r.floor = least, least
	return next
}

func (r *roundRobin) Served(_ time.Duration, link *linkmodel.Link, airtime time.Duration, _ float64) {
	r.had[link] += airtime
}
