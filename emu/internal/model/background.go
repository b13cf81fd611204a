package model

import "github.com/vremu/vremu/nodes/scheme"

// What wakes a background step.
const (
	handedOn = iota
	expired
)

// backgroundStep is one that a node is carrying out, or handing on to the node where it stands.
type backgroundStep struct {
	node  *node
	step  *scheme.Step
	work  *stream // nil while it is handed on
	ended bool
}

func (e *Engine) startBackground(from *node, step *scheme.Step) {
	if !e.background.Admit(from.id, from.stopped, step) {
		return
	}
	b := &backgroundStep{node: from, step: step}
	e.at(e.now+e.scenario.Workload.Timeout, b, expired)
	if e.hasFaults {
		e.backgroundSteps = withLive(e.backgroundSteps, b)
	}
	if step.Node != from.id {
		e.send(e.path(from, e.nodes[step.Node]), b, handedOn)
		return
	}
	b.work = e.start(from, step, nil).stream
	b.work.follow(b)
}

func (b *backgroundStep) gone() bool { return b.ended }

func (b *backgroundStep) handle(signal int) {
	e := b.node.engine
	at := e.nodes[b.step.Node]
	if b.ended || signal == expired || e.path(b.node, at).broken() {
		b.end(false)
		return
	}
	b.end(true)
	e.startBackground(at, b.step)
}

func (b *backgroundStep) begun(*stream)    {}
func (b *backgroundStep) finished(*stream) { b.end(true) }
func (b *backgroundStep) failed(*stream)   { b.end(false) }

// end lets go of the work, since the event queue holds the step until it would have expired.
func (b *backgroundStep) end(done bool) {
	if b.ended {
		return
	}
	if b.work != nil {
		b.work.leave(b)
	}
	b.ended, b.work = true, nil
	b.node.engine.background.End(b.node.id, b.step, done)
}
