package joint

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// smoothing is the weight of the past in a moving average, as in TCP's round-trip time.
	smoothing = 8
	// trustedFor is how long a measurement stands. A link that was found slow is then tried again.
	trustedFor = 10 * time.Second
)

// links estimates the wait for a fetch as round trip + size ÷ rate + max(excess, backlog). The excess is what recent
// fetches took beyond the first two terms, and the backlog the time to send what has been planned onto the path.
type links struct {
	network *scheme.Network
	now     time.Duration
	into    [][]link // by receiver and holder, filled on first use
}

type link struct {
	known bool
	trip  time.Duration
	rate  unit.Rate // 0 if unlimited

	// excess is the recent time of a fetch above the configured one, and least the lowest of any that completed.
	excess, least, measuredAt time.Duration
	measured, completed       bool

	busyUntil time.Duration
	booked    bool
}

func (l *links) between(node, holder scheme.NodeID) *link {
	if l.into == nil {
		l.into = make([][]link, len(l.network.Nodes))
	}
	if int(holder) >= len(l.into[node]) {
		l.into[node] = append(l.into[node], make([]link, int(holder)+1-len(l.into[node]))...)
	}
	found := &l.into[node][holder]
	if !found.known {
		found.known = true
		if node != holder {
			found.trip, found.rate = l.network.FetchTime(node, holder, 0), l.network.Path(holder, node).Rate
		}
	}
	return found
}

func (k *link) sending(size unit.Size) time.Duration {
	if k.rate == 0 {
		return 0
	}
	return k.rate.TimeFor(size)
}

// idle is the configured time of a fetch.
func (l *links) idle(node, holder scheme.NodeID, size unit.Size) time.Duration {
	k := l.between(node, holder)
	return k.trip + k.sending(size)
}

func (l *links) delay(node, holder scheme.NodeID, size unit.Size) time.Duration {
	k := l.between(node, holder)
	return k.trip + k.sending(size) + max(l.excess(k), l.backlog(k))
}

func (l *links) excess(k *link) time.Duration {
	if !k.measured || l.now-k.measuredAt > trustedFor {
		return 0
	}
	return k.excess
}

func (l *links) backlog(k *link) time.Duration {
	if !k.booked {
		return 0
	}
	return max(0, k.busyUntil-l.now)
}

// isIdle reports whether little is planned onto a path, and fetches over it take less than twice the best seen.
// Waits below the slack do not count.
func (l *links) isIdle(node, holder scheme.NodeID, size unit.Size, slack time.Duration) bool {
	k := l.between(node, holder)
	return l.backlog(k) <= slack && l.excess(k)-k.least <= max(slack, k.trip+k.sending(size)+k.least)
}

func (l *links) book(node, holder scheme.NodeID, size unit.Size) {
	k := l.between(node, holder)
	k.busyUntil, k.booked = l.now+l.backlog(k)+k.sending(size), true
}

// measure takes in a fetch. One that was given up says only that the wait is at least so long.
func (l *links) measure(fetch scheme.Fetch, size unit.Size) {
	k := l.between(fetch.Node, fetch.Holder)
	before, latest := l.excess(k), fetch.Took-k.trip-k.sending(size)
	if !fetch.GaveUp && (!k.completed || latest < k.least) {
		k.least, k.completed = max(0, latest), true
	}
	if !fetch.GaveUp || latest > before {
		k.excess, k.measuredAt, k.measured = before+(latest-before)/smoothing, l.now, true
	}
}
