package linkmodel

import (
	"context"
	"fmt"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// Clock runs a [Network] against the monotonic clock. One goroutine sleeps until the next packet is due; one
// that sends also releases whatever is due by then. It is safe for concurrent use.
type Clock struct {
	epoch    time.Time
	dilation float64
	timer    *timer
	stopped  chan struct{}
	lateness LatenessRecorder
	// lead is how early the timer may fire, and deadline the wall time since epoch that it stands for.
	lead, deadline atomic.Int64

	mu       sync.Mutex
	network  *Network
	armedFor time.Duration
	closed   bool
	// releasing is set while a goroutine hands packets to receivers. Only one does, so packets stay in order.
	releasing bool
	spare     []*Packet
}

// NewClock starts a clock, which takes the network over. Its time runs dilation times slower than the wall's.
// The caller must close it.
func NewClock(network *Network, dilation float64) (*Clock, error) {
	if !(dilation >= 1) || math.IsInf(dilation, 0) {
		return nil, fmt.Errorf("the dilation is %v; it must be 1 or more", dilation)
	}
	timer, err := newTimer()
	if err != nil {
		return nil, fmt.Errorf("starting the packet clock: %w", err)
	}
	c := &Clock{
		epoch: time.Now(), dilation: dilation, timer: timer, stopped: make(chan struct{}),
		network: network, armedFor: Never,
	}
	go c.run()
	return c, nil
}

// WakeEarly has the clock end a long sleep this much too soon, and spin for the rest. That takes the host's time to
// wake an idle core out of the packets' lateness, for at most a quarter of one core.
func (c *Clock) WakeEarly(lead time.Duration) { c.lead.Store(int64(lead)) }

// Now returns the network's time.
func (c *Clock) Now() time.Duration {
	return time.Duration(float64(time.Since(c.epoch)) / c.dilation)
}

// Wall returns how long a stretch of the network's time takes on the wall clock.
func (c *Clock) Wall(d time.Duration) time.Duration { return CeilNanoseconds(float64(d) * c.dilation) }

// Do runs change with sole access to the network and its links. Packets wait meanwhile, so it must be brief.
// After Close the network stands still, but can be read.
func (c *Clock) Do(change func(now time.Duration, network *Network)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.Now()
	if !c.closed {
		c.network.runUntil(now)
	}
	change(now, c.network)
	c.arm()
}

// SleepUntil waits for the network's time to reach at, far more exactly than the runtime's timers would.
func (c *Clock) SleepUntil(ctx context.Context, at time.Duration) error {
	reached := make(chan struct{})
	c.Do(func(now time.Duration, network *Network) {
		if at <= now {
			close(reached)
			return
		}
		network.At(at, func(time.Duration) { close(reached) })
	})
	select {
	case <-reached:
		return ctx.Err()
	case <-ctx.Done():
		return ctx.Err()
	case <-c.stopped:
		return net.ErrClosed
	}
}

// Send offers data to a route as packets of segment bytes; the last may be shorter. It keeps no reference to data.
func (c *Clock) Send(route *Route, data []byte, segment int) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return net.ErrClosed
	}
	now := c.Now()
	defer c.release(now)
	for {
		size := min(max(segment, 1), len(data))
		if err := c.network.Send(now, route, data[:size]); err != nil {
			return err
		}
		if data = data[size:]; len(data) == 0 {
			return nil
		}
	}
}

// TakeLateness returns how late packets were handed over since the last call, in the network's time.
func (c *Clock) TakeLateness() Lateness { return c.lateness.Take() }

// Lateness is [Clock.TakeLateness], but forgets nothing.
func (c *Clock) Lateness() Lateness { return c.lateness.summarise(false) }

// Close stops the clock. Packets under way are never delivered.
func (c *Clock) Close() error {
	c.mu.Lock()
	if !c.closed {
		c.closed = true
		c.timer.set(0)
	}
	c.mu.Unlock()
	<-c.stopped
	return nil
}

func (c *Clock) run() {
	defer close(c.stopped)
	defer c.timer.close()
	for {
		c.timer.wait()
		c.spin()
		c.mu.Lock()
		if c.closed {
			c.mu.Unlock()
			return
		}
		c.armedFor = Never
		c.release(c.Now())
		c.mu.Unlock()
	}
}

// spin does not yield: that wakes another thread, which costs more than it saves.
func (c *Clock) spin() {
	for lead := time.Duration(c.lead.Load()); lead > 0; {
		if left := time.Duration(c.deadline.Load()) - time.Since(c.epoch); left <= 0 || left > lead {
			return
		}
	}
}

// release hands over one batch of due packets. It is called with the lock held, and drops it meanwhile.
func (c *Clock) release(now time.Duration) {
	c.network.runUntil(now)
	if batch := c.network.arrived; len(batch) > 0 && !c.releasing {
		c.network.arrived, c.releasing = c.spare[:0], true
		c.mu.Unlock()
		deliver(batch, c.recordLateness)
		c.mu.Lock()
		c.spare, c.releasing = batch, false
	}
	c.arm()
}

func (c *Clock) recordLateness(packets []*Packet) {
	now := c.Now()
	for _, p := range packets {
		c.lateness.Record(now - p.Due)
	}
}

// arm brings the timer forward if need be. A timer that is early does no harm, so it is never put back.
func (c *Clock) arm() {
	if next := c.network.Next(); next < c.armedFor && !c.releasing && !c.closed {
		c.armedFor = next
		deadline := c.Wall(next)
		c.deadline.Store(int64(deadline))
		wait := deadline - time.Since(c.epoch)
		if lead := time.Duration(c.lead.Load()); wait > 4*lead {
			wait -= lead
		}
		c.timer.set(wait)
	}
}
