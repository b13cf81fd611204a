package linkmodel

// A packet meets, in this order: offer, the queue (queue.go), the transmitter (channel.go), transmitted, which
// applies loss and delay, and arrive.

import (
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Config is the behaviour of a link. The zero Config passes every packet at once.
type Config struct {
	// Capacity is nil for an unlimited rate.
	Capacity Capacity
	// Burst, if set, replaces the transmitter by a token bucket of this size that fills at the capacity's mean rate.
	// It must be at least the MTU.
	Burst unit.Size
	Queue Queue
	Delay time.Duration
	// Jitter varies the delay uniformly by up to this much either way. It must not exceed Delay.
	Jitter time.Duration
	// Reorder lets a packet overtake. Otherwise it waits for the one before it.
	Reorder bool
	Loss    Loss
	// Down drops every packet that is offered or finishes sending. Packets already in flight arrive.
	Down bool
}

// Tally counts packets and their bytes.
type Tally struct {
	Packets int64
	Bytes   unit.Size
}

func (t *Tally) add(p *Packet) {
	t.Packets++
	t.Bytes += p.Size
}

func (t Tally) minus(other Tally) Tally {
	return Tally{Packets: t.Packets - other.Packets, Bytes: t.Bytes - other.Bytes}
}

// Counters is a link's history. Offered is always Delivered + QueueDrops + Lost + DownDrops + Pending.
type Counters struct {
	Offered    Tally
	Sent       Tally // left the transmitter
	Delivered  Tally
	QueueDrops Tally
	Lost       Tally
	DownDrops  Tally
	Pending    Tally // now queued, being sent or in flight
	// Backlogged is the time for which something was queued or being sent, and Airtime that spent sending.
	Backlogged, Airtime time.Duration
	// Sojourn is the sum, over sent packets, of the time from offer to the end of transmission.
	Sojourn time.Duration
}

// Since returns what happened after an earlier reading. Pending is then a change, and may be negative.
func (c Counters) Since(earlier Counters) Counters {
	return Counters{
		Offered: c.Offered.minus(earlier.Offered), Sent: c.Sent.minus(earlier.Sent),
		Delivered: c.Delivered.minus(earlier.Delivered), QueueDrops: c.QueueDrops.minus(earlier.QueueDrops),
		Lost: c.Lost.minus(earlier.Lost), DownDrops: c.DownDrops.minus(earlier.DownDrops),
		Pending:    c.Pending.minus(earlier.Pending),
		Backlogged: c.Backlogged - earlier.Backlogged, Airtime: c.Airtime - earlier.Airtime,
		Sojourn: c.Sojourn - earlier.Sojourn,
	}
}

// Link is one direction of a wire or of a radio bearer. Under a [Clock], call its methods inside [Clock.Do].
type Link struct {
	channel     *Channel
	config      Config
	configured  time.Duration
	nominalRate unit.Rate // the last mean rate above zero, so that an outage does not shrink the queue

	queue   fifo
	codel   codelState
	bucket  *bucket
	sending *Packet
	unsent  float64 // bytes of it

	loss        lossState
	jitterDraws *rand.Rand
	lastArrival time.Duration
	inFlight    Tally

	counters     Counters
	backlogSince time.Duration
	tap          func(*Packet)
}

// Tap shows a function each packet that the link delivers. It must be brief, and must not keep the packet.
func (l *Link) Tap(see func(*Packet)) { l.tap = see }

// Config returns the link's present behaviour.
func (l *Link) Config() Config { return l.config }

// Configure changes the link from now on. A packet that is being sent finishes at the new rate.
func (l *Link) Configure(now time.Duration, config Config) {
	l.channel.pause(now, l)
	l.set(now, config)
	l.channel.resume(now)
}

func (l *Link) set(now time.Duration, config Config) {
	l.config, l.configured = config, now
	if config.Capacity != nil && config.Capacity.Mean() > 0 {
		l.nominalRate = config.Capacity.Mean()
	}
	switch {
	case config.Burst == 0 || config.Capacity == nil:
		l.bucket = nil
	case l.bucket == nil:
		l.bucket = newBucket(config.Capacity.Mean(), config.Burst)
	default:
		l.bucket.set(now, config.Capacity.Mean(), config.Burst)
	}
}

// Counters returns the link's history up to now.
func (l *Link) Counters(now time.Duration) Counters {
	l.channel.advance(now)
	counters := l.counters
	counters.Pending = Tally{Packets: l.inFlight.Packets + int64(l.queue.packets), Bytes: l.inFlight.Bytes + l.queue.bytes}
	if l.sending != nil {
		counters.Pending.add(l.sending)
	}
	if l.backlogged() {
		counters.Backlogged += now - l.backlogSince
	}
	if l.channel.sender == l {
		counters.Airtime += now - l.channel.turnStart
	}
	return counters
}

func (l *Link) backlogged() bool { return l.sending != nil || l.queue.packets > 0 }

// ready reports whether the link can use the transmitter.
func (l *Link) ready() bool {
	return l.backlogged() && (l.config.Capacity == nil || l.config.Capacity.Mean() > 0)
}

func (l *Link) offer(now time.Duration, p *Packet) {
	l.channel.advance(now)
	p.Due = now
	l.counters.Offered.add(p)
	if l.config.Down {
		l.drop(p, &l.counters.DownDrops)
		return
	}
	if !l.backlogged() {
		l.backlogSince = now
	}
	l.enqueue(p)
	l.channel.resume(now)
}

func (l *Link) transmitted(now time.Duration) {
	p := l.sending
	l.sending = nil
	l.counters.Sent.add(p)
	l.counters.Sojourn += now - p.Due
	if !l.backlogged() {
		l.counters.Backlogged += now - l.backlogSince
	}
	switch {
	case l.config.Down:
		l.drop(p, &l.counters.DownDrops)
	case l.loss.loses(l.config.Loss):
		l.drop(p, &l.counters.Lost)
	default:
		l.inFlight.add(p)
		l.channel.network.events.Push(l.arrival(now), event{packet: p})
	}
}

func (l *Link) arrival(sent time.Duration) time.Duration {
	at := sent + l.config.Delay
	if jitter := l.config.Jitter; jitter > 0 {
		at += time.Duration(l.jitterDraws.Int64N(2*int64(jitter)+1)) - jitter
	}
	if !l.config.Reorder {
		at = max(at, l.lastArrival)
	}
	l.lastArrival = max(at, l.lastArrival)
	return at
}

func (l *Link) arrive(now time.Duration, p *Packet) {
	l.inFlight = l.inFlight.minus(Tally{Packets: 1, Bytes: p.Size})
	l.counters.Delivered.add(p)
	p.Due = now
	if l.tap != nil {
		l.tap(p)
	}
}

func (l *Link) drop(p *Packet, cause *Tally) {
	cause.add(p)
	p.free()
}
