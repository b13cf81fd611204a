package model

import (
	"slices"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
)

// start begins a step at a node, or joins the same step under way.
func (e *Engine) start(at *node, step *scheme.Step, room *arena) source {
	if step.Node == at.id && step.Op == scheme.OpRead {
		s := room.newStream(at)
		e.read(step, s)
		return source{stream: s}
	}
	key := fingerprint(step)
	if s := at.flights[key]; s != nil {
		return room.join(s)
	}
	s := room.newStream(at)
	s.key, at.flights[key] = key, s
	e.carryOut(step, nil, s)
	return source{stream: s}
}

// carryOut makes a step's result appear in out. If upstream is set, it is the result of the one step below that
// stands at another node, and needs no asking for.
func (e *Engine) carryOut(step *scheme.Step, upstream *source, out *stream) {
	if step.Node != out.node.id {
		p := e.newPipe(out)
		if upstream != nil {
			p.draw(*upstream)
			return
		}
		p.step, p.askedAt = step, e.now
		e.send(e.path(out.node, e.nodes[step.Node]), p, asked)
		return
	}
	if step.Keep {
		out.kept = step
	}
	switch step.Op {
	case scheme.OpRead:
		e.read(step, out)
	case scheme.OpRelay:
		e.carryOut(&step.Inputs[0], upstream, out)
	default:
		e.derive(step, upstream, out)
	}
}

// source is a stream, and whether its reader joined work that another had started.
type source struct {
	*stream
	joined bool
}

func (e *Engine) read(step *scheme.Step, out *stream) {
	at := out.node
	if at.Role != scheme.Origin && (at.station == nil || !at.station.Use(step.Item)) {
		out.fail(failure{Node: at.id, Item: step.Item})
		return
	}
	at.served.Reads++
	out.sources = at.self[:]
	out.begin(e.run.Setup.SizeOf(step.Item))
	out.finish(e.now)
}

// derivation gathers a step's inputs, and then computes on them.
type derivation struct {
	engine  *Engine
	step    *scheme.Step
	out     *stream
	inputs  []*stream
	waiting int
	job     job
}

func (e *Engine) derive(step *scheme.Step, upstream *source, out *stream) {
	d := &derivation{engine: e, step: step, out: out, waiting: len(step.Inputs)}
	out.producer = d
	for i := 0; i < len(step.Inputs) && !out.ended; i++ {
		var input source
		if upstream != nil {
			input.stream = out.arena.newStream(out.node)
			e.carryOut(&step.Inputs[i], upstream, input.stream)
		} else {
			input = e.start(out.node, &step.Inputs[i], out.arena)
		}
		d.inputs, out.shared = append(d.inputs, input.stream), out.shared || input.joined
		input.follow(d)
	}
}

func (d *derivation) begun(*stream) {}

func (d *derivation) failed(input *stream) {
	d.cancel()
	d.out.fail(input.failure)
}

func (d *derivation) cancel() {
	for _, input := range d.inputs {
		input.leave(d)
	}
	d.job.cancel()
}

func (d *derivation) finished(last *stream) {
	if d.waiting--; d.waiting > 0 || d.out.ended {
		return
	}
	d.out.history = combine(d.inputs, last, d.out.shared)
	if !d.out.node.submit(&d.job, d.step.Op, d.engine.run.Costs.Step(*d.step), d) {
		d.out.fail(failure{Node: d.step.Node, Busy: true})
	}
}

func (d *derivation) jobDone(timing compute.Job) {
	run, out, step := d.engine.run, d.out, d.step
	out.jobs, out.op, out.at = append(slices.Clip(out.jobs), timing), step.Op, step.Node
	size := run.Setup.SizeOf(step.Item)
	switch step.Op {
	case scheme.OpSynthesise:
		size = run.Costs.SynthesisedSize(step.Item, size)
		out.distance = run.Setup.Catalogue.Distance(step.Inputs[0].Item, step.Item, step.Inputs[1].Item)
	case scheme.OpRender:
		size = run.Costs.PartSize(step.Pose, step.Tiles())
	}
	out.begin(size)
	out.finish(d.engine.now)
}

// combine returns the history of the last of some streams, with the sources of all.
func combine(inputs []*stream, last *stream, shared bool) history {
	h := last.history
	h.sources, h.shared = make([]scheme.NodeID, 0, len(inputs)), shared
	for _, input := range inputs {
		h.sources, h.shared = append(h.sources, input.sources...), h.shared || input.shared
	}
	return h
}
