package model

// As on sockets, a fault breaks connections and the rest follows. A body under way on one fails. A message that is sent
// on one, or was, wakes its addressee, who finds the connection broken.

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/faults"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// connection is what the paths between two nodes have in common.
type connection struct {
	// obstacles counts the faults that keep it closed. After the last, messages wait for a handshake until opens.
	obstacles int
	opens     time.Duration
}

func (p *path) broken() bool { return p.connection.obstacles > 0 }

// faultState is kept only in a scenario that has faults, as it slows the engine down.
type faultState struct {
	faulty bool
	// pipes and errands hold all that are under way, and some that have ended.
	pipes   []*pipe
	errands []*errand
}

// withLive appends to a list, from which it first takes what has ended if the list would have to grow.
func withLive[T addressee](list []T, added T) []T {
	if len(list) == cap(list) {
		list = slices.DeleteFunc(list, T.gone)
		list = slices.Grow(list, len(list))
	}
	return append(list, added)
}

func (e *Engine) scheduleFaults() {
	for change := range faults.Changes(e.scenario, e.run.Graph) {
		if change.At > e.scenario.Duration+e.scenario.Workload.Timeout {
			return
		}
		e.faulty = true
		e.at(change.At, action(func() { e.apply(change) }), 0)
	}
}

func (e *Engine) apply(change faults.Change) {
	for _, id := range change.Nodes {
		n := e.nodes[id]
		n.stopped = change.Begins
		for _, peer := range e.nodes {
			if peer != n && peer.Role != scheme.Router && peer.Role != scheme.Host && (peer.Role != scheme.UE || n.Role == scheme.Cell) {
				e.obstruct(n, peer, change.Begins)
			}
		}
	}
	for _, pair := range change.Pairs {
		e.obstruct(e.nodes[pair[0]], e.nodes[pair[1]], change.Begins)
	}
	if change.Begins {
		e.breakWork()
	}
}

// obstruct adds an obstacle between two nodes, or takes one away. After the last, a handshake takes a round trip.
func (e *Engine) obstruct(a, b *node, add bool) {
	if b == e.core {
		a, b = b, a
	}
	over, reports := e.path(a, b), a == e.core && b.Role == scheme.Cell
	c := over.connection
	if add {
		if c.obstacles++; reports && c.obstacles == 1 {
			e.hearReports()
			e.reports = slices.DeleteFunc(e.reports, func(report timedReport) bool { return report.Node == b.id })
			b.unsent = nil
			e.core.station.Forget(b.id)
		}
		return
	}
	if c.obstacles--; c.obstacles > 0 {
		return
	}
	c.opens = e.now + over.delay() + over.back.delay() + 2*e.stack
	for _, p := range []*path{over, e.path(b, a)} {
		p.sender, p.back.sender = sender{}, sender{}
	}
	if reports {
		e.announce(b, b.station.Everything())
	}
}

// breakWork ends what needed a connection that is now broken, or a node that has stopped.
func (e *Engine) breakWork() {
	var cutOff []*request
	for r := e.oldest; r != nil; r = r.newer {
		if r.cell.stopped && r.needsCell() {
			cutOff = append(cutOff, r)
		}
	}
	for _, r := range cutOff {
		r.giveUpFor(failure{Node: r.cell.id, Unreachable: true})
	}
	for _, b := range slices.Clone(e.errands) {
		if b.node.stopped {
			b.drop()
		}
	}
	for _, p := range slices.Clone(e.pipes) {
		if !p.gone() && p.from.stream != nil && e.path(p.from.node, p.out.node).broken() {
			p.breakOff(p.from.node)
		}
	}
}

// needsCell reports whether the request still waits for something that comes by way of its cell.
func (r *request) needsCell() bool {
	if v := r.viewport; v != nil && v.parts != nil {
		return slices.ContainsFunc(v.parts, func(p *part) bool { return p.unstarted() || p.atCell.stream != nil && !p.atUE.ended })
	}
	return r.following.stream == nil || r.following.node != r.ue
}

// giveUpFor ends the request if no other plan can make up for a failure, and reports whether it has ended.
func (r *request) giveUpFor(cause failure) bool {
	if err := station.Hopeless(r.engine.run.Graph.Network, r.cell.id, cause); err != nil {
		r.end(result.Failed, err.Error())
	}
	return r.ended
}

// stranded deals with a request that was woken by a message on a broken connection, and reports whether it was.
func (r *request) stranded(signal int) bool {
	e := r.engine
	switch {
	case signal == sampled:
		return false
	case e.path(r.ue, r.cell).broken():
		r.dropAsk()
		r.giveUpFor(failure{Node: r.cell.id, Unreachable: true})
		return true
	case signal != reachedCore && signal != plannedAtCell || !e.path(r.cell, e.core).broken():
		return false
	}
	r.dropAsk()
	switch cause := (failure{Node: e.core.id, Unreachable: true}); {
	case r.ended:
	case signal == plannedAtCell && r.viewport != nil:
		for _, p := range r.viewport.parts {
			if p.unstarted() {
				p.atUE = r.arena.newStream(r.ue)
				p.atUE.follow(p)
				p.atUE.fail(cause)
			}
		}
	case r.noteFailure(cause):
		r.bypasses++
		e.at(e.now, r, reachedCell)
	}
	return true
}

// breakOff fails a pipe whose connection to the sender is broken.
func (p *pipe) breakOff(sender *node) {
	if p.out.node.stopped {
		sender = p.out.node
	}
	p.cancel()
	p.out.fail(failure{Node: sender.id, Unreachable: true})
}
