package model

import (
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// viewport is a request's parts on their way to the UE.
type viewport struct {
	*request
	wanted   int // tiles, at first
	attempts int
	parts    []*part
	// open counts the parts that have not reached the UE, and the jobs that it has not finished.
	open    int
	plain   []*part
	missing map[content.Item]bool // by base
	jobs    []*job

	sources []scheme.NodeID
	size    unit.Size
	shared  bool
}

type part struct {
	*viewport
	step    *scheme.Step
	planned time.Duration
	atCell  source
	atUE    *stream
}

// newParts starts an attempt. Until their last node has the plan, something is open.
func (r *request) newParts() *viewport {
	if r.viewport == nil {
		r.viewport = &viewport{request: r, wanted: len(r.asked.Tiles)}
	}
	v := r.viewport
	if v.parts == nil {
		for i := range r.plan.Parts {
			v.parts = append(v.parts, &part{viewport: v, step: &r.plan.Parts[i]})
		}
		v.open = len(v.parts)
	}
	return v
}

func (r *request) partsAtCore() {
	e := r.engine
	for _, p := range r.newParts().parts {
		if step := p.step; step.Node == r.cell.id && step.Op == scheme.OpRelay && step.Inputs[0].Node == e.core.id {
			upstream := e.start(e.core, &step.Inputs[0], &r.arena)
			p.planned, p.atCell.stream = e.now, r.arena.newStream(r.cell)
			if step.Keep {
				p.atCell.kept = step
			}
			p.pass(upstream, p.atCell.stream)
			p.descend()
		}
	}
	if slices.ContainsFunc(r.viewport.parts, (*part).unstarted) {
		e.send(e.path(e.core, r.cell), r, plannedAtCell)
	}
}

func (r *request) partsAtCell() {
	e := r.engine
	for _, p := range r.newParts().parts {
		if p.unstarted() && p.step.Node == r.cell.id {
			p.planned = e.now
			p.atCell = e.start(r.cell, p.step, &r.arena)
			p.descend()
		}
	}
	if slices.ContainsFunc(r.viewport.parts, (*part).unstarted) {
		e.send(e.path(r.cell, r.ue), r, plannedAtUE)
	}
}

func (r *request) partsAtUE() {
	for _, p := range r.viewport.parts {
		if p.unstarted() {
			p.planned, p.atUE = r.engine.now, r.arena.newStream(r.ue)
			r.engine.carryOut(p.step, nil, p.atUE)
			p.atUE.follow(p)
		}
	}
}

func (p *part) unstarted() bool { return p.atUE == nil }

// pass sends a part on once it is whole.
func (p *part) pass(from source, out *stream) {
	carrier := p.engine.newPipe(out)
	carrier.whole = true
	carrier.draw(from)
}

func (p *part) descend() {
	p.atUE = p.arena.newStream(p.ue)
	p.pass(p.atCell, p.atUE)
	p.atUE.follow(p)
}

func (p *part) begun(*stream) {}

func (p *part) failed(s *stream) {
	if p.missing == nil {
		p.missing = map[content.Item]bool{}
	}
	for _, tile := range p.step.Tiles() {
		p.missing[baseOf(tile)] = true
	}
	if p.failures = append(p.failures, s.failure); !p.giveUpFor(s.failure) {
		p.close(nil, 0, 0)
	}
}

func baseOf(tile content.Item) content.Item {
	tile.Level = 0
	return tile
}

func (p *part) finished(s *stream) {
	if p.step.Made().Op != scheme.OpRender {
		p.plain = append(p.plain, p)
		p.close(nil, 0, 0)
		return
	}
	received := p.engine.now
	p.note(s)
	p.work(p.engine.run.Costs.Compose(p.asked.Pose, p.step.Tiles()), func(compute.Job) { p.close(&s.history, p.planned, received) })
}

func (v *viewport) note(s *stream) {
	v.sources, v.size, v.shared = append(v.sources, s.sources...), v.size+s.size, v.shared || s.shared
}

func (v *viewport) work(cost time.Duration, then afterJob) {
	if j := new(job); v.ue.submit(j, "", cost, then) {
		v.jobs = append(v.jobs, j)
	} else {
		v.end(result.Failed, "composing at the UE: "+compute.ErrQueueFull.Error())
	}
}

// close ends one open piece. The last of all gives the request its history.
func (v *viewport) close(last *history, planned, received time.Duration) {
	if v.open--; v.open > 0 || v.ended {
		return
	}
	v.plain = slices.DeleteFunc(v.plain, func(p *part) bool { return v.missing[baseOf(p.step.Item)] })
	switch {
	case len(v.plain) > 0:
		v.draw()
	case len(v.missing) > 0:
		v.askAgain()
	default:
		whole := *last
		whole.sources, whole.shared, v.planned = v.sources, v.shared, planned
		v.complete(&whole, v.size, received, v.attempts+v.bypasses)
	}
}

func (v *viewport) draw() {
	var tiles []content.Item
	for _, p := range v.plain {
		tiles = append(tiles, p.step.Item)
		v.note(p.atUE)
	}
	last := v.plain[len(v.plain)-1]
	v.plain, v.open = nil, 1
	v.work(v.engine.run.Costs.Draw(v.asked.Pose, tiles), func(timing compute.Job) {
		drawn := last.atUE.history
		drawn.jobs, drawn.op, drawn.at = append(slices.Clip(drawn.jobs), timing), scheme.OpRender, v.ue.id
		v.close(&drawn, last.planned, timing.Queued)
	})
}

func (v *viewport) askAgain() {
	if v.attempts++; v.attempts >= station.MaxAttempts {
		v.end(result.Failed, fmt.Sprintf("%d plans failed", station.MaxAttempts))
		return
	}
	v.asked.Tiles = slices.DeleteFunc(slices.Clone(v.asked.Tiles), func(tile content.Item) bool { return !v.missing[baseOf(tile)] })
	v.parts, v.missing = nil, nil
	v.engine.send(v.engine.path(v.ue, v.cell), v.request, reachedCell)
}

func (v *viewport) cancel() {
	for _, p := range v.parts {
		if p.atUE != nil {
			p.atUE.leave(p)
		}
	}
	for _, j := range v.jobs {
		j.cancel()
	}
}
