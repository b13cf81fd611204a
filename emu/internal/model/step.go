package model

import (
	"time"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// start begins a step at a node, or joins the same step under way.
func (e *Engine) start(at *node, step *scheme.Step, room *arena) source {
	key := station.StepKey(at.id, step)
	if key != station.Unshared && at.steps[key] != nil {
		return room.join(at.steps[key])
	}
	s := room.newStream(at)
	if key != station.Unshared {
		s.key, at.steps[key] = key, s
	}
	e.carryOut(step, nil, s)
	return source{stream: s}
}

// carryOut makes a step's result appear in out. If upstream is set, it is the result of the one step below that
// stands at another node, and needs no asking for.
func (e *Engine) carryOut(step *scheme.Step, upstream *source, out *stream) {
	if step.Node != out.node.id {
		p := e.newPipe(out, step)
		if upstream != nil {
			p.draw(*upstream)
			return
		}
		p.fetches, p.askedAt = true, e.now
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

func (e *Engine) read(step *scheme.Step, out *stream) {
	at := out.node
	if at.Role != scheme.Origin && (at.station == nil || !at.station.Use(step.Item)) {
		out.fail(station.NotGiven(at.id, step.Item))
		return
	}
	at.reads++
	out.Sources = at.self[:]
	out.begin(e.run.Setup.SizeOf(step.Item))
	out.finish(e.now)
}

// derivation gathers a step's inputs, and then computes on them.
type derivation struct {
	engine  *Engine
	step    *scheme.Step
	out     *stream
	inputs  []*stream
	joined  bool // one of the inputs
	waiting int
	job     job
}

func (e *Engine) derive(step *scheme.Step, upstream *source, out *stream) {
	d := &derivation{engine: e, step: step, out: out, inputs: make([]*stream, 0, len(step.Inputs)), waiting: len(step.Inputs)}
	out.producer = d
	for i := 0; i < len(step.Inputs) && !out.ended; i++ {
		var input source
		if upstream != nil {
			input.stream = out.arena.newStream(out.node)
			e.carryOut(&step.Inputs[i], upstream, input.stream)
		} else {
			input = e.start(out.node, &step.Inputs[i], out.arena)
		}
		d.inputs = append(d.inputs, input.stream)
		d.joined = d.joined || input.joined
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

func (d *derivation) finished(*stream) {
	d.waiting--
	if d.waiting > 0 || d.out.ended {
		return
	}
	if !d.out.node.submit(&d.job, d.step.Op, d.engine.run.Costs.Step(*d.step), d) {
		d.out.fail(station.Busy(d.step.Node))
	}
}

func (d *derivation) jobDone(timing compute.Job) {
	run, out := d.engine.run, d.out
	out.Trace = station.Combine(len(d.inputs), func(i int) (*station.Trace, time.Duration) { return &d.inputs[i].Trace, d.inputs[i].doneAt })
	out.Shared = out.Shared || d.joined
	out.Computed(d.step, &run.Setup.Catalogue, timing)
	out.begin(station.ResultSize(d.step, run.Setup.SizeOf(d.step.Item), run.Costs))
	out.finish(d.engine.now)
}
