package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

// QUIC as quic-go does it.
const (
	packetPayload = 1426.0 // of a stream, in one packet
	packetBytes   = 1480.0 // with its QUIC, UDP and IP headers
	headerBytes   = 300.0  // of a request or a response
	ackBytes      = 70.0
	packetsPerAck = 4.0

	// stackDelay is what the host adds to each HTTP/3 message, each pose and each job: QUIC's CPU time, and waking
	// the thread that goes on. It is calibrated, from the emulator's stages on the host of the built-in profile.
	stackDelay = 250 * time.Microsecond
	// firstRetry is when a message that met an outage is sent again. The wait then doubles, as QUIC's does.
	firstRetry = 25 * time.Millisecond
	// lastRetry ends the doubling, since the first later packet to get through shows QUIC what was lost.
	lastRetry = 400 * time.Millisecond
)

// path is one direction of a connection.
type path struct {
	links      []*fluidLink
	back       *path
	connection *connection

	sender sender
}

// characteristics returns the path's delay, its loss and the time that a full packet takes.
func (p *path) characteristics() (delay time.Duration, loss float64, packet time.Duration) {
	for _, l := range p.links {
		delay += l.delay
		loss += l.loss * (1 - loss)
		if l.trace != nil && len(l.flows) == 0 {
			l.rate = l.traceRate(l.medium.scheduler.now)
		}
		if l.rate > 0 {
			packet += time.Duration(packetBytes / l.rate)
		}
	}
	return delay, loss, packet
}

func (p *path) delay() (delay time.Duration) {
	for _, l := range p.links {
		delay += l.delay
	}
	return delay
}

// randomDelay returns what jitter and loss add to a message of so many packets. A loss costs a round trip.
func (p *path) randomDelay(draws *rand.Rand, packets, loss float64) (extra time.Duration) {
	for _, l := range p.links {
		if l.jitter > 0 {
			// Packets keep their order, so the last of several waits for the most delayed.
			extra += time.Duration((2*math.Pow(draws.Float64(), 1/packets) - 1) * float64(l.jitter))
		}
	}
	for lost := packets; loss > 0 && loss < 1 && draws.Float64() > math.Pow(1-loss, lost); lost = max(1, lost*loss) {
		extra += p.delay() + p.back.delay() + stackDelay
	}
	return extra
}

// path returns the connection from one node to another. One of them is not a UE.
func (e *Engine) path(from, to *node) *path {
	if from.Role == scheme.UE {
		return e.path(to, from).back
	}
	if from.paths == nil {
		from.paths = make([]*path, len(e.nodes))
	}
	if from.paths[to.id] == nil {
		shared := new(connection)
		if to.paths != nil && to.paths[from.id] != nil {
			shared = to.paths[from.id].connection
		}
		out, back := &path{connection: shared}, &path{connection: shared}
		out.back, back.back, from.paths[to.id] = back, out, out
		e.route(from, to)
		if to.Role == scheme.UE {
			to.peers = append(to.peers, from)
		}
	}
	return from.paths[to.id]
}

// inheritWindows starts each connection with the congestion window that the lead-in left it.
func (e *Engine) inheritWindows() {
	for _, from := range e.leadIn {
		for to, earlier := range from.paths {
			if earlier != nil {
				p := e.path(e.nodes[from.id], e.nodes[to])
				p.sender = sender{window: earlier.sender.finalWindow, credit: pacingBurst}
			}
		}
	}
}

func (e *Engine) route(from, to *node) {
	asFluids := func(links []*linkmodel.Link) (fluids []*fluidLink) {
		for _, link := range links {
			fluids = append(fluids, e.links[link])
		}
		return fluids
	}
	p := from.paths[to.id]
	p.links, p.back.links = asFluids(e.fabric.Links(from.id, to.id)), asFluids(e.fabric.Links(to.id, from.id))
}

// send has a message of one packet wake a handler at the far end. It takes no share of the links.
func (e *Engine) send(over *path, who recipient, signal int) { e.resend(over, who, signal, firstRetry) }

// recipient is a handler that may stop waiting for a message.
type recipient interface {
	handler
	gone() bool
}

func (e *Engine) resend(over *path, who recipient, signal int, retry time.Duration) {
	if over.broken() {
		e.at(e.now, who, signal)
		return
	}
	if opens := over.connection.opens; opens > e.now {
		e.at(opens, action(func() { e.resend(over, who, signal, retry) }), 0)
		return
	}
	if over.cut() {
		e.at(e.now+retry, action(func() {
			if !who.gone() {
				e.resend(over, who, signal, min(2*retry, lastRetry))
			}
		}), 0)
		return
	}
	at, loss := e.now, 0.0
	for _, l := range over.links {
		at = l.addMessage(at, headerBytes) + l.delay
		loss += l.loss * (1 - loss)
	}
	e.at(at+e.stack+over.randomDelay(e.draws, 1, loss), who, signal)
}

func (p *path) cut() bool { return slices.ContainsFunc(p.links, (*fluidLink).cut) }
