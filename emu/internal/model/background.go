package model

import (
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// What wakes a background step.
const (
	handedOn = iota
	expired
)

// errand is a background step that a node is carrying out, or handing on to the node where it stands.
type errand struct {
	engine *Engine
	node   *node
	step   *scheme.Step
	work   *stream // nil while it is handed on
	ended  bool
}

func (e *Engine) startBackground(from *node, step *scheme.Step) {
	b, at := &errand{engine: e, node: from, step: step}, e.nodes[step.Node]
	if from.errands >= station.MaxBackground {
		at.served.Background++
		at.served.DroppedBackground++
		return
	}
	from.errands++
	e.at(e.now+e.scenario.Workload.Timeout, b, expired)
	if e.faulty {
		e.errands = withLive(e.errands, b)
	}
	if at != from {
		e.send(e.path(from, at), b, handedOn)
		return
	}
	at.served.Background++
	b.work = e.start(at, step, nil).stream
	b.work.follow(b)
}

func (b *errand) gone() bool { return b.ended }

func (b *errand) act(signal int) {
	if at := b.engine.nodes[b.step.Node]; b.ended || signal == expired || b.engine.path(b.node, at).broken() {
		b.drop()
	} else {
		b.end()
		b.engine.startBackground(at, b.step)
	}
}

func (b *errand) begun(*stream)    {}
func (b *errand) finished(*stream) { b.end() }
func (b *errand) failed(*stream)   { b.drop() }

func (b *errand) drop() {
	if b.ended {
		return
	}
	at := b.engine.nodes[b.step.Node]
	if at.served.DroppedBackground++; b.work == nil {
		at.served.Background++
	} else {
		b.work.leave(b)
	}
	b.end()
}

// end lets go of the work, since the agenda holds the errand until it would have expired.
func (b *errand) end() {
	b.node.errands--
	b.ended, b.work = true, nil
}
