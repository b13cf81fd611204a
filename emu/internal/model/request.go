package model

// A request meets reachCell and perhaps reachCore, where an agent plans it. It then follows two streams: the cell's
// part of the plan, which those who share its trip follow too (trip.go), and once that has begun, the UE's.

import (
	"errors"
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// What wakes a request.
const (
	sampled = iota
	reachedCell
	reachedCore
	plannedAtCell // the plan has come down without a body
	refusedAtCell
	plannedAtUE
	declined
)

// request is a UE's, from its pose to its picture.
type request struct {
	station.Request
	trip
	engine       *Engine
	ue, cell     *node
	sequence     int
	tiles        int // that were asked for at first
	due, planned time.Duration
	plan         scheme.Plan
	// refusal is the core's answer while it is on its way to the cell.
	refusal error
	// knownAtCell is the history without the failures that the core has met, until its answer tells the cell of them.
	knownAtCell *station.History
	ended       bool
	// older and newer link the requests that are under way.
	older, newer *request

	atCell, atUE source
	decoding     job
	viewport     *viewport
	arena        arena
	// base is set for an enhancement, and asBase for its base.
	base, asBase *baseTile
}

func (r *request) handle(signal int) {
	if r.gone() || r.engine.hasFaults && r.findsConnectionBroken(signal) {
		return
	}
	switch signal {
	case sampled:
		r.askCell()
	case reachedCell:
		r.reachCell()
	case reachedCore:
		r.reachCore()
	case plannedAtCell:
		r.knownAtCell = nil
		r.startAtCell()
	case refusedAtCell:
		r.answerAtCell(r.refusal)
	case plannedAtUE:
		r.startAtUE()
	case declined:
		r.end(result.Cancelled, "")
	}
}

func (r *request) askCell() { r.engine.send(r.engine.path(r.ue, r.cell), r, reachedCell) }

// decide asks a node's agent. It returns false if the request now waits for something else.
func (r *request) decide(at *node, again int) bool {
	e := r.engine
	r.Time = e.now + e.offset
	var err error
	if r.plan, err = at.station.Decide(&r.Request); err != nil {
		e.err = fmt.Errorf("the scheme broke its contract at %s: %w", at.Name, err)
		return false
	}
	for i := range r.plan.Background {
		e.startBackground(at, &r.plan.Background[i])
	}
	switch {
	case r.plan.Decline && at == e.core:
		r.refuseAtCore(station.ErrDeclined)
	case r.plan.Decline:
		r.answerAtCell(station.ErrDeclined)
	case r.plan.Defer > 0:
		e.at(e.now+r.plan.Defer, r, again)
	default:
		return true
	}
	return false
}

func (r *request) reachCell() {
	e := r.engine
	r.Learn(station.History{Arrived: e.now})
	e.sampleRadio(r.cell)
	switch {
	case !r.decide(r.cell, reachedCell):
	case r.plan.Decided():
		r.startAtCell()
	default:
		r.joinOrStartTrip()
	}
}

func (r *request) reachCore() {
	e := r.engine
	e.hearReports()
	if !r.decide(e.core, reachedCore) {
		return
	}
	if r.Tiles != nil {
		r.partsAtCore()
		return
	}
	part, ok := r.PartAt(e.core.id, &r.plan.Deliver)
	if !ok {
		e.send(e.path(e.core, r.cell), r, plannedAtCell)
		return
	}
	r.planned = e.now
	upstream := e.start(e.core, part, &r.arena)
	upstream.answers = r
	cellPart, _ := r.PartAt(r.cell.id, &r.plan.Deliver)
	r.atCell = source{stream: r.arena.newStream(r.cell)}
	e.carryOut(cellPart, &upstream, r.atCell.stream)
	r.atCell.follow(r)
}

// failAtCore is given the failure of the core's part before the core has sent any of it.
func (r *request) failAtCore(cause error) {
	r.leaveCell()
	if r.knownAtCell == nil {
		r.knownAtCell = new(r.History)
	}
	if next, err := r.After(&station.Answer{Err: cause}, r.engine.run.Graph.Network); next == station.AskAgain {
		r.handle(reachedCore)
	} else {
		r.refuseAtCore(err)
	}
}

func (r *request) refuseAtCore(err error) {
	r.refusal = err
	r.engine.send(r.engine.path(r.engine.core, r.cell), r, refusedAtCell)
}

func (r *request) startAtCell() {
	if r.Tiles != nil {
		r.partsAtCell()
		return
	}
	part, ok := r.PartAt(r.cell.id, &r.plan.Deliver)
	if !ok {
		r.answerAtCell(nil)
		return
	}
	r.planned = r.engine.now
	r.atCell = r.engine.start(r.cell, part, &r.arena)
	r.atCell.follow(r)
}

// takeAnswer acts on what the cell has for the request: the stream that has begun there, a plan alone, or an error.
func (r *request) takeAnswer(answer *station.Answer, body source) {
	e := r.engine
	next, err := r.After(answer, e.run.Graph.Network)
	if next != station.Follow {
		r.leaveTrip()
	}
	switch {
	case next == station.AskAgain:
		e.at(e.now, r, reachedCell)
	case errors.Is(err, station.ErrDeclined):
		e.send(e.path(r.cell, r.ue), r, declined)
	case err != nil:
		r.end(result.Failed, err.Error())
	case body.stream == nil:
		e.send(e.path(r.cell, r.ue), r, plannedAtUE)
	default:
		r.atUE = source{stream: r.arena.newStream(r.ue)}
		e.carryOut(&r.plan.Deliver, &body, r.atUE.stream)
		r.atUE.follow(r)
	}
}

func (r *request) startAtUE() {
	if r.Tiles != nil {
		r.partsAtUE()
		return
	}
	r.planned = r.engine.now
	r.atUE = r.engine.start(r.ue, &r.plan.Deliver, &r.arena)
	r.atUE.follow(r)
}

func (r *request) begun(s *stream) {
	if s == r.atCell.stream {
		r.answerAtCell(nil)
	}
}

func (r *request) failed(s *stream) {
	switch {
	case s == r.atUE.stream:
		r.failAtUE(s.failure)
	case s != r.atCell.stream:
	case s.begun:
		r.endTrip() // the UE will learn of it
	default:
		r.atCell = source{}
		r.answerAtCell(s.failure)
	}
}

func (r *request) failAtUE(cause error) {
	next, err := r.After(&station.Answer{Err: cause}, r.engine.run.Graph.Network)
	if next == station.GiveUp {
		r.end(result.Failed, err.Error())
	} else if !r.ended {
		r.leaveTrip()
		r.atCell, r.atUE = source{}, source{}
		r.askCell()
	}
}

func (r *request) finished(s *stream) {
	switch {
	case s == r.atCell.stream:
		r.endTrip()
	case s != r.atUE.stream || r.ended:
	case r.base != nil:
		r.decodeAfterBase()
	default:
		r.decode()
	}
}

func (r *request) decode() {
	if !r.ue.submit(&r.decoding, "", r.engine.run.Costs.Decode(r.Item), r) {
		r.end(result.Failed, "decoding at the UE: "+compute.ErrQueueFull.Error())
	}
}

func (r *request) jobDone(decoding compute.Job) {
	picture := r.Decode(r.atUE.body(r.planned), decoding)
	r.complete(&picture)
}

func (r *request) record() result.Record {
	return result.Record{UE: r.ue.Name, Sequence: r.sequence, Cell: r.cell.Name, Item: r.Item, Tiles: r.tiles, Due: r.due, Calibrated: true}
}

func (r *request) complete(picture *station.Picture) {
	e := r.engine
	e.record = r.record()
	recorder.Complete(&e.record, nodes.NewDelivery(r.due, &r.Request, picture), r.cell.id, e.run.Graph.Network, r.ue.display)
	r.ended = true
	e.retire(r)
	e.recycle(r)
}

// end gives the request up, and with it whatever only it was waiting for.
func (r *request) end(status result.Status, why string) {
	if r.ended {
		return
	}
	r.ended = true
	if r.atUE.stream != nil {
		r.atUE.leave(r)
	}
	r.decoding.cancel()
	if r.viewport != nil {
		r.viewport.cancel()
	}
	r.leaveTrip()
	r.releaseIfGone()
	r.engine.record = r.record()
	r.engine.record.Status, r.engine.record.Error = status, why
	r.engine.retire(r)
}
