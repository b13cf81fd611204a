package model

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// viewport is a request's parts on their way to the UE.
type viewport struct {
	request  *request
	assembly *station.Assembly
	// parts are those of the present attempt, nil until it has a plan. cellHasPlan is set when that has come by itself.
	parts       []*part
	cellHasPlan bool
	// awaited counts the parts that have not reached the UE, and working the jobs that it has not finished.
	awaited, working int
	jobs             []*job
}

type part struct {
	*viewport
	step         *scheme.Step
	planned      time.Duration
	atCell, atUE source
}

// attempt returns the viewport, with the parts of the request's plan.
func (r *request) attempt() *viewport {
	if r.viewport == nil {
		r.viewport = &viewport{request: r, assembly: station.NewAssembly(&r.Request)}
	}
	v := r.viewport
	if v.parts == nil {
		for i := range r.plan.Parts {
			v.parts = append(v.parts, &part{viewport: v, step: &r.plan.Parts[i]})
		}
		v.awaited, v.cellHasPlan = len(v.parts), false
	}
	return v
}

func (r *request) partsAtCore() {
	e, v := r.engine, r.attempt()
	for _, p := range v.parts {
		if step, ok := r.PartAt(e.core.id, p.step); ok {
			upstream := e.start(e.core, step, &r.arena)
			p.planned, p.atCell.stream = e.now, r.arena.newStream(r.cell)
			if p.step.Keep {
				p.atCell.kept = p.step
			}
			p.pass(upstream, p.atCell.stream)
			p.descend()
		}
	}
	if v.hasUnstarted() {
		e.send(e.path(e.core, r.cell), r, plannedAtCell)
	}
}

func (r *request) partsAtCell() {
	e, v := r.engine, r.attempt()
	v.cellHasPlan = true
	for _, p := range v.parts {
		if step, ok := r.PartAt(r.cell.id, p.step); ok && p.unstarted() {
			p.planned = e.now
			p.atCell = e.start(r.cell, step, &r.arena)
			p.descend()
		}
	}
	if v.hasUnstarted() {
		e.send(e.path(r.cell, r.ue), r, plannedAtUE)
	}
}

func (r *request) partsAtUE() {
	for _, p := range r.viewport.parts {
		if p.unstarted() {
			p.planned = r.engine.now
			p.atUE = r.engine.start(r.ue, p.step, &r.arena)
			p.atUE.follow(p)
		}
	}
}

func (p *part) unstarted() bool        { return p.atUE.stream == nil }
func (v *viewport) hasUnstarted() bool { return slices.ContainsFunc(v.parts, (*part).unstarted) }

// awaitsCore reports whether the core has planned the attempt, but nothing of its answer has reached the cell.
func (v *viewport) awaitsCore() bool {
	return v.parts != nil && !v.cellHasPlan &&
		!slices.ContainsFunc(v.parts, func(p *part) bool { return p.atCell.stream != nil && p.atCell.ended })
}

// pass sends a part on once it is whole.
func (p *part) pass(from source, out *stream) {
	carrier := p.request.engine.newPipe(out, p.step)
	carrier.whole = true
	carrier.draw(from)
}

func (p *part) descend() {
	p.atUE.stream = p.request.arena.newStream(p.request.ue)
	p.pass(p.atCell, p.atUE.stream)
	p.atUE.follow(p)
}

func (p *part) begun(*stream) {}

func (p *part) failed(s *stream) {
	if err := p.assembly.Fail(p.step.Tiles(), s.failure, p.request.engine.run.Graph.Network); err != nil {
		p.request.end(result.Failed, err.Error())
	}
	p.partEnded()
}

func (p *part) finished(*stream) {
	r, body := p.request, p.atUE.body(p.planned)
	if p.step.Made().Op == scheme.OpRender {
		p.work("composing", r.engine.run.Costs.Compose(r.Pose, p.step.Tiles()), func(job compute.Job) { p.assembly.Composed(body, job) })
	} else {
		p.assembly.Hold(station.Tile{Item: p.step.Item, Body: body})
	}
	p.partEnded()
}

func (v *viewport) partEnded() {
	r := v.request
	v.awaited--
	if v.awaited > 0 || r.ended {
		return
	}
	if tiles := v.assembly.ToDraw(); len(tiles) > 0 {
		v.work("rendering", r.engine.run.Costs.Draw(r.Pose, station.Items(tiles)), func(job compute.Job) { v.assembly.Drawn(tiles, job) })
	}
	v.endAttemptIfOver()
}

func (v *viewport) work(what string, cost time.Duration, then afterJob) {
	j := new(job)
	if !v.request.ue.submit(j, "", cost, afterJob(func(timing compute.Job) {
		then(timing)
		v.working--
		v.endAttemptIfOver()
	})) {
		v.request.end(result.Failed, what+" at the UE: "+compute.ErrQueueFull.Error())
		return
	}
	v.working++
	v.jobs = append(v.jobs, j)
}

func (v *viewport) endAttemptIfOver() {
	r := v.request
	if v.awaited+v.working > 0 || r.ended {
		return
	}
	switch next, err := v.assembly.Next(); next {
	case station.Follow:
		r.complete(&v.assembly.Picture)
	case station.AskAgain:
		v.parts = nil
		r.askCell()
	case station.GiveUp:
		r.end(result.Failed, err.Error())
	}
}

// cancel ends the present attempt.
func (v *viewport) cancel() {
	for _, p := range v.parts {
		if !p.unstarted() {
			p.atUE.leave(p)
		}
	}
	for _, j := range v.jobs {
		j.cancel()
	}
	v.parts = nil
}
