package linkmodel

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
)

// Arbiter shares a transmitter between links, turn by turn.
type Arbiter interface {
	// Pick returns which of the links takes the next turn. There is at least one. The slice is valid during the call.
	Pick(now time.Duration, ready []*Link) *Link
	// Served reports a turn that has ended.
	Served(now time.Duration, link *Link, airtime time.Duration, bytes float64)
}

// Channel is a transmitter. Each of its links sends at its own capacity while it has the turn.
//
// It is evaluated lazily: turns that have ended are worked out when the channel is next touched, or just in time
// for their packets to arrive. So a packet costs one wake-up, not two.
type Channel struct {
	network *Network
	arbiter Arbiter
	slot    time.Duration
	links   []*Link
	ready   []*Link // scratch space

	sender    *Link // nil when idle
	turnStart time.Duration
	turnEnd   time.Duration
	finish    time.Duration // of the sender's packet, if its turn were long enough

	// position is the place on curve where the latest packet ends. curve is nil after an unfinished packet.
	curve    Capacity
	position float64

	wake time.Duration
}

// NewChannel returns a shared transmitter. A turn ends with its packet or after slot, whichever is first,
// so a slow link cannot hold up the others for a whole packet.
func (n *Network) NewChannel(arbiter Arbiter, slot time.Duration) *Channel {
	return &Channel{network: n, arbiter: arbiter, slot: slot, wake: Never}
}

// NewLink returns a link with a transmitter of its own. Its name selects its random streams.
func (n *Network) NewLink(name string, config Config) *Link {
	return n.NewChannel(nil, Never).NewLink(name, config)
}

// NewLink adds a link to the channel. Its name selects its random streams.
func (c *Channel) NewLink(name string, config Config) *Link {
	link := &Link{
		channel:     c,
		loss:        lossState{draws: random.Stream(c.network.seed, "loss", name)},
		jitterDraws: random.Stream(c.network.seed, "jitter", name),
	}
	link.set(0, config)
	c.links = append(c.links, link)
	return link
}

// Adopt moves a link here from another shared channel, with everything that it has queued.
func (c *Channel) Adopt(now time.Duration, link *Link) {
	from := link.channel
	from.pause(now, link)
	from.links = slices.DeleteFunc(from.links, func(l *Link) bool { return l == link })
	from.resume(now)

	c.advance(now)
	link.channel, link.configured = c, now
	c.links = append(c.links, link)
	c.resume(now)
}

// pause brings the channel up to now and takes the turn from link, which is about to change.
func (c *Channel) pause(now time.Duration, link *Link) {
	c.advance(now)
	if c.sender == link {
		c.endTurn(now)
	}
}

// resume starts a turn if the transmitter is free. The channel must have been advanced to now.
func (c *Channel) resume(now time.Duration) {
	if c.sender == nil {
		c.startTurn(now)
	}
	c.advance(now)
}

func (c *Channel) advance(now time.Duration) {
	for c.sender != nil && c.turnEnd <= now {
		at := c.turnEnd
		c.endTurn(at)
		c.startTurn(at)
	}
	if c.sender == nil {
		return
	}
	shortestDelay := Never
	for _, link := range c.links {
		shortestDelay = min(shortestDelay, link.config.Delay-link.config.Jitter)
	}
	if wake := later(c.turnEnd, shortestDelay); wake < c.wake {
		c.wake = wake
		c.network.events.Push(wake, event{channel: c})
	}
}

func (c *Channel) woken(now time.Duration) {
	if now == c.wake {
		c.wake = Never
		c.advance(now)
	}
}

func (c *Channel) startTurn(now time.Duration) {
	link := c.pick(now)
	if link == nil {
		return
	}
	if link.sending == nil {
		link.sending = link.dequeue(now)
		link.unsent = float64(link.sending.Size)
	}
	c.sender, c.turnStart = link, now
	switch capacity := link.config.Capacity; {
	case capacity == nil:
		c.finish, c.curve = now, nil
	case link.bucket != nil:
		c.finish, c.curve = link.bucket.readyAt(now, link.sending.Size), nil
	default:
		start := capacity.BytesBy(now)
		if capacity == c.curve {
			// Back to back, a packet starts exactly where the last ended, not at that instant rounded up.
			start = max(c.position, capacity.BytesBy(max(link.sending.Due, link.configured)))
		}
		c.curve, c.position = capacity, start+link.unsent
		c.finish = max(now, capacity.TimeOf(c.position))
	}
	c.turnEnd = min(c.finish, later(now, c.slot))
}

func (c *Channel) pick(now time.Duration) *Link {
	c.ready = c.ready[:0]
	for _, link := range c.links {
		if link.ready() {
			c.ready = append(c.ready, link)
		}
	}
	switch {
	case len(c.ready) == 0:
		return nil
	case c.arbiter == nil:
		return c.ready[0]
	default:
		return c.arbiter.Pick(now, c.ready)
	}
}

func (c *Channel) endTurn(now time.Duration) {
	link, before := c.sender, c.sender.unsent
	c.sender = nil
	switch {
	case now >= c.finish:
		link.unsent = 0
		if link.bucket != nil {
			link.bucket.take(now, link.sending.Size)
		}
		link.transmitted(now)
	case c.curve != nil:
		link.unsent = min(before, c.position-c.curve.BytesBy(now))
		c.curve = nil
	}
	link.counters.Airtime += now - c.turnStart
	if c.arbiter != nil {
		c.arbiter.Served(now, link, now-c.turnStart, before-link.unsent)
	}
}

// later adds without overflowing past Never.
func later(t, wait time.Duration) time.Duration {
	if wait >= Never-t {
		return Never
	}
	return t + wait
}
