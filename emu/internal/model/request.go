package model

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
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
	plannedAtUE
	declined
)

// request is a UE's wish, from its pose to its picture.
type request struct {
	engine   *Engine
	ue, cell *node
	asked    scheme.Request
	sequence int
	due      time.Duration
	// arrived and planned are instants of the timeline.
	arrived, planned time.Duration
	failures         []failure
	// bypasses counts the times that the cell had to do without the core.
	bypasses int
	plan     scheme.Plan
	ended    bool
	// older and newer link the requests that are under way.
	older, newer *request

	// leads means that it is on a trip to the core that others may share, and waiting holds those that do.
	// alone keeps it from sharing a trip.
	leads, alone bool
	waiting      []*request
	// following is the stream that it reads: at the cell until that begins, and then at the UE.
	following source
	decoding  job
	viewport  *viewport
	arena     arena
	// received is when the UE had the item. base is set for an enhancement, and asBase for its base.
	received     time.Duration
	base, asBase *baseTile
}

func (r *request) gone() bool { return r.ended && len(r.waiting) == 0 }

func (r *request) act(signal int) {
	if r.gone() {
		r.dropAsk()
		return
	}
	if r.engine.faulty && r.stranded(signal) {
		return
	}
	switch signal {
	case sampled:
		r.engine.send(r.engine.path(r.ue, r.cell), r, reachedCell)
	case reachedCell:
		r.atCell()
	case reachedCore:
		r.atCore()
	case plannedAtCell:
		r.followAtCell()
	case plannedAtUE:
		r.followAtUE()
	case declined:
		r.end(result.Cancelled, "")
	}
}

// decide asks a node's agent. It returns false if the request now waits for something else.
func (r *request) decide(at *node, again int) bool {
	e := r.engine
	r.asked.Time = e.now + e.offset
	var err error
	if r.plan, err = at.station.Plan(r.asked, r.failures); err != nil {
		e.err = fmt.Errorf("the scheme broke its contract at %s: %w", at.Name, err)
		return false
	}
	for i := range r.plan.Background {
		e.startBackground(at, &r.plan.Background[i])
	}
	switch {
	case r.plan.Decline:
		r.dropAsk()
		e.send(e.path(at, r.ue), r, declined)
		return false
	case r.plan.Defer > 0:
		e.at(e.now+r.plan.Defer, r, again)
		return false
	}
	return true
}

func (r *request) atCell() {
	e, cell := r.engine, r.cell
	if r.arrived == 0 {
		r.arrived = e.now
	}
	e.sampleRadio(cell)
	switch {
	case !r.decide(cell, reachedCell):
	case r.plan.Decided():
		r.followAtCell()
	case r.asked.Tiles == nil && !r.alone && len(r.failures) == 0 && r.shareAsk():
	default:
		e.send(e.path(cell, e.core), r, reachedCore)
	}
}

// shareAsk joins the cell's trip for the same item, if there is one, and otherwise lets others join this one.
func (r *request) shareAsk() (joined bool) {
	key := itemKey(r.asked.Item)
	switch current, found := r.cell.asks[key]; {
	case !found:
		r.leads, r.cell.asks[key] = true, ask{leader: r}
		return false
	case current.answer != nil:
		r.follow(r.arena.join(current.answer))
	default:
		r.arena.shared = true
		current.leader.waiting = append(current.leader.waiting, r)
	}
	return true
}

// ask is a cell's trip to the core for one item, and then the stream that answers it.
type ask struct {
	leader *request
	answer *stream
}

// dropAsk ends a trip that has no answer to share. Those who waited for it go by themselves.
func (r *request) dropAsk() {
	if !r.leads {
		return
	}
	delete(r.cell.asks, itemKey(r.asked.Item))
	for _, other := range r.waiting {
		if other.alone = true; !other.ended {
			r.engine.send(r.engine.path(r.cell, r.engine.core), other, reachedCore)
		}
	}
	r.leads, r.waiting = false, nil
}

func (r *request) atCore() {
	e := r.engine
	e.hearReports()
	if !r.decide(e.core, reachedCore) {
		return
	}
	if r.asked.Tiles != nil {
		r.partsAtCore()
		return
	}
	part, ok := r.plan.Deliver.PartOf(e.core.id, r.cell.id, r.ue.id)
	if !ok {
		e.send(e.path(e.core, r.cell), r, plannedAtCell)
		return
	}
	r.planned = e.now
	upstream := e.start(e.core, part, &r.arena)
	cellPart, _ := r.plan.Deliver.PartOf(r.cell.id, r.cell.id, r.ue.id)
	answer := r.arena.newStream(r.cell)
	e.carryOut(cellPart, &upstream, answer)
	r.answered(source{stream: answer})
}

func (r *request) followAtCell() {
	if r.asked.Tiles != nil {
		r.partsAtCell()
		return
	}
	part, ok := r.plan.Deliver.PartOf(r.cell.id, r.cell.id, r.ue.id)
	if !ok {
		r.dropAsk()
		r.engine.send(r.engine.path(r.cell, r.ue), r, plannedAtUE)
		return
	}
	r.planned = r.engine.now
	r.answered(r.engine.start(r.cell, part, &r.arena))
}

// answered has the request, and those that share its trip, read the cell's stream.
func (r *request) answered(answer source) {
	if r.plan.Deliver.Node != r.cell.id || answer.ended || answer.askKey != 0 {
		r.dropAsk()
	}
	waiting := r.waiting
	if r.leads {
		answer.askKey = itemKey(r.asked.Item)
		r.leads, r.waiting, r.cell.asks[answer.askKey] = false, nil, ask{answer: answer.stream}
	}
	if !r.ended {
		r.follow(answer)
	}
	for _, other := range waiting {
		if other.planned = r.planned; !other.ended {
			other.follow(other.arena.join(answer.stream))
		}
	}
	if len(answer.readers) == 0 {
		answer.leave(r)
	}
}

func (r *request) follow(s source) {
	r.following = s
	s.follow(r)
}

func (r *request) followAtUE() {
	if r.asked.Tiles != nil {
		r.partsAtUE()
		return
	}
	r.planned = r.engine.now
	out := r.arena.newStream(r.ue)
	r.engine.carryOut(&r.plan.Deliver, nil, out)
	r.follow(source{stream: out})
}

// begun moves on from the cell's stream to the UE's own part of the plan.
func (r *request) begun(s *stream) {
	if s.node == r.ue || s != r.following.stream {
		return
	}
	atCell, out := r.following, r.arena.newStream(r.ue)
	if r.plan.Deliver.Node == r.ue.id && r.plan.Decided() {
		r.engine.carryOut(&r.plan.Deliver, &atCell, out)
	} else {
		r.engine.newPipe(out).draw(atCell)
	}
	r.follow(source{stream: out})
	s.leave(r)
}

func (r *request) failed(s *stream) {
	if s != r.following.stream || r.ended {
		return
	}
	r.following = source{}
	if !r.noteFailure(s.failure) {
		return
	}
	if s.node == r.ue {
		r.engine.send(r.engine.path(r.ue, r.cell), r, reachedCell)
	} else {
		r.engine.at(r.engine.now, r, reachedCell)
	}
}

// noteFailure reports whether another plan may be tried.
func (r *request) noteFailure(cause failure) bool {
	if r.failures = append(r.failures, cause); !r.giveUpFor(cause) && len(r.failures) >= station.MaxAttempts {
		r.end(result.Failed, fmt.Sprintf("%d plans failed", station.MaxAttempts))
	}
	return !r.ended
}

func (r *request) finished(s *stream) {
	if s.node != r.ue || r.ended {
		return
	}
	if r.received = r.engine.now; r.base == nil {
		r.decode()
	} else {
		r.decodeAfterBase()
	}
}

func (r *request) decode() {
	if !r.ue.submit(&r.decoding, "", r.engine.run.Costs.Decode(r.asked.Item), r) {
		r.end(result.Failed, "decoding at the UE: "+compute.ErrQueueFull.Error())
	}
}

func (r *request) jobDone(compute.Job) {
	r.complete(&r.following.history, r.following.size, r.received, len(r.failures))
}

func (r *request) record() result.Record {
	return result.Record{
		UE: r.ue.Name, Sequence: r.sequence, Cell: r.cell.Name, Item: r.asked.Item, Tiles: r.tiles(), Due: r.due, Calibrated: true,
	}
}

func (r *request) tiles() int {
	if r.viewport != nil {
		return r.viewport.wanted
	}
	return len(r.asked.Tiles)
}

func (r *request) complete(h *history, size unit.Size, received time.Duration, fallbacks int) {
	e := r.engine
	if h.op != "" && h.at == r.ue.id {
		received = h.jobs[len(h.jobs)-1].Queued
	}
	e.record = r.record()
	account.Complete(&e.record, nodes.Delivery{
		Timeline: nodes.Timeline{
			Due: r.due, Arrived: r.arrived, Planned: r.planned, Ready: h.ready, Received: received, Decoded: e.now, Jobs: h.jobs,
		},
		Size: size, Sources: h.sources, Op: h.op, ComputedAt: h.at, Distance: h.distance, Shared: h.shared, Fallbacks: fallbacks,
	}, r.cell.id, e.run.Graph.Network, r.ue.display)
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
	if r.following.stream != nil {
		r.following.leave(r)
	}
	r.decoding.cancel()
	if r.viewport != nil {
		r.viewport.cancel()
	}
	if r.gone() {
		r.dropAsk()
	}
	r.engine.record = r.record()
	r.engine.record.Status, r.engine.record.Error = status, why
	r.engine.retire(r)
}
