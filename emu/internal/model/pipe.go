package model

import (
	"math"
	"time"

	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// What wakes a pipe.
const (
	asked = iota // the request for its step has reached the node that has it
	firstByte
	lastByte
	refused
)

// pipe carries a stream from one node into a stream at another, as it arrives.
//
// Each link serves the whole body as a flow from the moment that its first byte is ready. The last byte leaves when
// the links, the window and the source have all let it.
type pipe struct {
	engine *Engine
	// step is the one whose result it carries. fetches means that the receiver has asked for that, at askedAt.
	// Otherwise it comes with an answer.
	step    *scheme.Step
	fetches bool
	askedAt time.Duration
	from    source
	out     *stream
	// whole holds the body back until the sender has all of it.
	whole bool

	links  []*fluidLink
	sender *sender
	bytes  float64
	// waiting counts the links, and the source, that are not through yet.
	waiting   int
	notBefore time.Duration
	// transit is the time from the last byte's leaving to its arrival, and packet that to send one packet.
	transit, packet time.Duration
}

func (p *pipe) gone() bool { return p.out.ended }

func (p *pipe) draw(from source) {
	p.from = from
	from.follow(p)
}

func (p *pipe) handle(signal int) {
	if p.out.ended {
		return
	}
	switch signal {
	case asked:
		if holder := p.engine.nodes[p.step.Node]; p.engine.path(holder, p.out.node).broken() {
			p.breakOff(holder)
		} else {
			p.draw(p.engine.start(holder, p.step, p.out.arena))
		}
	case firstByte:
		p.open()
	case lastByte:
		if !p.out.begun {
			p.open()
		}
		p.out.Ready = p.from.doneAt
		p.out.finish(p.engine.now)
		p.measure(false)
	case refused:
		cause := p.from.failure
		if p.sender != nil { // the body had begun
			cause = station.NotGiven(p.from.node.id, p.step.Item)
		}
		p.out.fail(cause)
		p.measure(true)
	}
}

func (p *pipe) measure(gaveUp bool) {
	if receiver := p.out.node.station; p.fetches && receiver != nil {
		receiver.Fetched(p.step, p.engine.now-p.askedAt, gaveUp)
	}
}

func (p *pipe) open() {
	if p.from.answers != nil {
		p.from.answers.knownAtCell = nil
	}
	p.out.Trace = p.from.Trace
	p.out.Shared = p.out.Shared || p.from.joined
	p.out.begin(p.from.size)
}

func (p *pipe) begun(*stream) {
	if !p.whole {
		p.send()
	}
}

func (p *pipe) send() {
	e, over := p.engine, p.engine.path(p.from.node, p.out.node)
	delay, loss, packet := over.characteristics()
	packets := math.Ceil((float64(p.from.size) + headerBytes) / packetPayload)
	bytes := float64(p.from.size) + headerBytes + packets*(packetBytes-packetPayload)
	p.transit, p.packet = delay+e.stack+over.randomDelay(e.draws, packets, loss), packet
	p.notBefore = over.sender.add(e.now, delay+over.back.delay()+stackDelay, bytes, loss)
	p.links, p.waiting, p.sender, p.bytes = over.links, 1, &over.sender, bytes
	for _, l := range over.links {
		if l.add(bytes, p) {
			p.waiting++
		}
	}
	for _, l := range over.back.links {
		// Only a window's worth is ever waiting; the rest follow the body's own pace.
		acks := math.Ceil(packets/packetsPerAck) * ackBytes
		queued := min(acks, initialWindow/packetBytes/packetsPerAck*ackBytes)
		l.addMessage(e.now, queued)
		l.offered, l.sent = l.offered+acks-queued, l.sent+acks-queued
	}
	// Nothing at a UE starts before the last byte.
	if p.out.node.Role != scheme.UE {
		e.at(e.now+min(delay+e.stack, p.transit)+packet, p, firstByte)
	}
}

func (p *pipe) finished(*stream) {
	if p.whole {
		p.send()
	}
	p.notBefore = max(p.notBefore, p.engine.now+p.packet)
	p.partDone()
}

func (p *pipe) partDone() {
	p.waiting--
	if p.waiting == 0 {
		p.engine.at(max(p.engine.now, p.notBefore)+p.transit, p, lastByte)
	}
}

func (p *pipe) failed(s *stream) {
	e := p.engine
	if p.from.answers == nil || s.begun {
		e.send(e.path(s.node, p.out.node), p, refused)
		return
	}
	e.at(e.now, action(func() {
		if !p.gone() {
			p.from.answers.failAtCore(s.failure)
		}
	}), 0)
}

func (p *pipe) cancel() {
	p.measure(true)
	if p.sender != nil && p.notBefore > p.engine.now {
		p.sender.backlog = max(0, p.sender.backlog-p.bytes)
	}
	for _, l := range p.links {
		l.remove(p)
	}
	if p.from.stream != nil {
		p.from.leave(p)
	}
}
