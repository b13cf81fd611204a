package model

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// traceStep is how long a capacity trace is taken to keep its rate.
const traceStep = 10 * time.Millisecond

// medium is a transmitter. Its busy links get equal time, and the flows of a link equal shares of that.
type medium struct {
	scheduler *scheduler
	busy      []*fluidLink // those that have flows and a rate
	settled   time.Duration
	version   int // of the one wake-up that counts
}

// fluidLink is one link, as a fluid.
type fluidLink struct {
	link   *linkmodel.Link
	medium *medium
	// rate is in bytes per nanosecond, net of loss. It is 0 in an outage, and +Inf without a limit.
	rate          float64
	delay, jitter time.Duration
	loss          float64
	trace         linkmodel.Capacity // nil unless the rate varies by itself
	ticking       bool

	// served is how many bytes a flow that had always been there would have sent. flows is ordered by end.
	served float64
	flows  []flow

	// messagesDoneAt is when the messages and acknowledgements given to the link will have left. They cross in turn,
	// and take nothing from the flows.
	messagesDoneAt time.Duration
	// horizon is the latest that the run can end. What leaves after it stays in flight.
	horizon time.Duration

	offered, sent       float64
	airtime, backlogged time.Duration
	// onIdle is told the link's throughput whenever it has sent all that it had.
	onIdle    func(unit.Rate)
	busySince time.Duration
	sentThen  float64
}

type flow struct {
	end  float64 // the link's served when it is through
	pipe *pipe
}

// configure takes on the link's present behaviour, on a transmitter that may be another than before.
func (l *fluidLink) configure(on *medium) {
	config, now := l.link.Config(), on.scheduler.now
	if l.medium != nil {
		l.leave()
	}
	before := l.rate
	l.medium, l.delay, l.jitter, l.loss, l.trace = on, config.Delay, config.Jitter, float64(config.Loss.Mean()), nil
	switch capacity, constant := config.Capacity.(linkmodel.Constant); {
	case config.Down || l.loss >= 1:
		l.rate = 0
	case config.Capacity == nil:
		l.rate = math.Inf(1)
	case constant:
		l.rate = (1 - l.loss) * float64(capacity) / 8e9
	default:
		l.trace = config.Capacity
		l.rate = l.traceRate(now)
	}
	if l.trace == nil && l.messagesDoneAt > now && before > 0 && l.rate > 0 {
		l.messagesDoneAt = now + time.Duration(float64(l.messagesDoneAt-now)*before/l.rate)
	}
	l.join()
}

// cut reports whether the link is out, as opposed to slow or in a trace's gap.
func (l *fluidLink) cut() bool { return l.rate == 0 && l.trace == nil }

// addMessage takes a message or some acknowledgements at an instant, and returns when they have left.
func (l *fluidLink) addMessage(at time.Duration, bytes float64) time.Duration {
	if l.cut() {
		return at
	}
	start := max(at, l.messagesDoneAt)
	if l.trace == nil {
		l.messagesDoneAt = start + time.Duration(bytes/l.rate)
	} else {
		l.messagesDoneAt = max(start, min(l.trace.TimeOf(l.trace.BytesBy(start)+bytes), linkmodel.Never/4))
	}
	l.offered += bytes
	if l.messagesDoneAt <= l.horizon {
		l.sent += bytes
		l.airtime += l.messagesDoneAt - start
		l.backlogged += l.messagesDoneAt - start
	}
	return l.messagesDoneAt
}

func (l *fluidLink) traceRate(now time.Duration) float64 {
	return (1 - l.loss) * (l.trace.BytesBy(now+traceStep) - l.trace.BytesBy(now)) / float64(traceStep)
}

// handle follows a trace for as long as the link has flows.
func (l *fluidLink) handle(int) {
	l.ticking = false
	if l.trace != nil && len(l.flows) > 0 {
		l.configure(l.medium)
	}
}

func (l *fluidLink) leave() {
	m := l.medium
	if index := slices.Index(m.busy, l); index >= 0 {
		m.settle()
		m.busy = slices.Delete(m.busy, index, index+1)
		m.reschedule()
	}
}

func (l *fluidLink) join() {
	m := l.medium
	if len(l.flows) == 0 {
		return
	}
	if l.trace != nil && !l.ticking {
		l.ticking = true
		m.scheduler.at(m.scheduler.now+traceStep, l, 0)
	}
	if l.rate > 0 {
		m.settle()
		m.busy = append(m.busy, l)
		m.reschedule()
	}
}

// add takes a body, and reports whether it needs any time.
func (l *fluidLink) add(bytes float64, p *pipe) bool {
	l.offered += bytes
	if math.IsInf(l.rate, 1) {
		l.sent += bytes
		return false
	}
	l.start(bytes, p)
	return true
}

func (l *fluidLink) start(bytes float64, p *pipe) {
	m := l.medium
	if len(l.flows) == 0 {
		l.served, l.busySince, l.sentThen = 0, m.scheduler.now, l.sent
		if l.trace != nil {
			l.rate = l.traceRate(m.scheduler.now)
		}
		l.flows = append(l.flows, flow{bytes, p})
		l.join()
		return
	}
	m.settle()
	end := l.served + bytes
	at, _ := slices.BinarySearchFunc(l.flows, end, func(f flow, end float64) int { return cmp.Or(cmp.Compare(f.end, end), -1) })
	l.flows = slices.Insert(l.flows, at, flow{end, p})
	m.reschedule()
}

// remove drops what is left of a pipe's flow.
func (l *fluidLink) remove(p *pipe) {
	if index := slices.IndexFunc(l.flows, func(f flow) bool { return f.pipe == p }); index >= 0 {
		l.medium.settle()
		l.offered -= max(0, l.flows[index].end-l.served)
		l.drop(index)
		l.medium.reschedule()
	}
}

// drop takes a flow out. The medium must have been settled.
func (l *fluidLink) drop(index int) {
	l.flows = slices.Delete(l.flows, index, index+1)
	if len(l.flows) > 0 {
		return
	}
	m := l.medium
	if at := slices.Index(m.busy, l); at >= 0 {
		m.busy = slices.Delete(m.busy, at, at+1)
	}
	busyFor := m.scheduler.now - l.busySince
	l.backlogged += busyFor
	if l.onIdle != nil && busyFor > 0 {
		l.onIdle(unit.RateOf(unit.Size(l.sent-l.sentThen), busyFor))
	}
}

// settle credits each busy link with its share of the time since the last change.
func (m *medium) settle() {
	elapsed := m.scheduler.now - m.settled
	m.settled = m.scheduler.now
	if elapsed == 0 {
		return
	}
	for _, l := range m.busy {
		share := float64(elapsed) / float64(len(m.busy))
		l.airtime += time.Duration(share)
		if !math.IsInf(l.rate, 1) {
			l.sent += l.rate * share
			l.served += l.rate * share / float64(len(l.flows))
		}
	}
}

func (m *medium) soonest() (first *fluidLink, wait float64) {
	for _, l := range m.busy {
		if needs := (l.flows[0].end - l.served) * float64(len(l.flows)*len(m.busy)) / l.rate; first == nil || needs < wait {
			first, wait = l, needs
		}
	}
	return first, wait
}

func (m *medium) reschedule() {
	m.version++
	if first, wait := m.soonest(); first != nil && wait < float64(linkmodel.Never/4) {
		m.scheduler.at(m.scheduler.now+time.Duration(wait), m, m.version)
	}
}

func (m *medium) handle(version int) {
	if version != m.version {
		return
	}
	m.settle()
	first, _ := m.soonest()
	through := first.flows[0]
	first.sent += through.end - first.served // what rounding the time left over
	first.drop(0)
	m.reschedule()
	through.pipe.partDone()
}
