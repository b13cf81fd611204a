package model

// As on sockets, a fault breaks connections and the rest follows. A body under way on one fails. A message that is sent
// on one, or was, wakes its recipient, who finds the connection broken.

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/faults"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// connection is what the paths between two nodes have in common.
type connection struct {
	// faults counts those that keep it closed. After the last, messages wait for a handshake until opens.
	faults int
	opens  time.Duration
}

func (p *path) broken() bool { return p.connection.faults > 0 }

// faultState is kept only in a scenario that has faults, as it slows the engine down.
type faultState struct {
	hasFaults bool
	// pipes and backgroundSteps hold all that are under way, and some that have ended.
	pipes           []*pipe
	backgroundSteps []*backgroundStep
}

// withLive appends to a list, from which it first takes what has ended if the list would have to grow.
func withLive[T recipient](list []T, added T) []T {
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
		e.hasFaults = true
		e.at(change.At, action(func() { e.apply(change) }), 0)
	}
}

func (e *Engine) apply(change faults.Change) {
	for _, id := range change.Nodes {
		n := e.nodes[id]
		n.stopped = change.Begins
		for _, peer := range e.nodes {
			if peer != n && peer.Role != scheme.Router && peer.Role != scheme.Host && (peer.Role != scheme.UE || n.Role == scheme.Cell) {
				e.countFault(n, peer, change.Begins)
			}
		}
	}
	for _, pair := range change.Pairs {
		e.countFault(e.nodes[pair[0]], e.nodes[pair[1]], change.Begins)
	}
	if change.Begins {
		e.breakWork()
	}
}

// countFault adds a fault between two nodes, or takes one away. After the last, a handshake takes a round trip.
func (e *Engine) countFault(a, b *node, add bool) {
	if b == e.core {
		a, b = b, a
	}
	over, reports := e.path(a, b), a == e.core && b.Role == scheme.Cell
	c := over.connection
	if add {
		c.faults++
		if reports && c.faults == 1 {
			e.hearReports()
			e.reports = slices.DeleteFunc(e.reports, func(report timedReport) bool { return report.Node == b.id })
			b.unsent = nil
			e.core.station.Forget(b.id)
		}
		return
	}
	c.faults--
	if c.faults > 0 {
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
	var underWay []*request
	for r := e.oldest; r != nil; r = r.newer {
		underWay = append(underWay, r)
	}
	for _, r := range underWay {
		r.breakOff()
	}
	for _, b := range slices.Clone(e.backgroundSteps) {
		if b.node.stopped {
			b.end(false)
		}
	}
	for _, p := range slices.Clone(e.pipes) {
		if !p.gone() && p.from.stream != nil && e.path(p.from.node, p.out.node).broken() {
			p.breakOff(p.from.node)
		}
	}
}

// breakOff deals with what a fault does to a request other than through its pipes.
func (r *request) breakOff() {
	e, v := r.engine, r.viewport
	switch {
	case r.ended:
	case r.cell.stopped && r.needsCell():
		r.failAtUE(station.Unreachable(r.cell.id))
	case v != nil && v.awaitsCore() && e.path(r.cell, e.core).broken():
		planOnItsWay := v.hasUnstarted() // and will find the connection broken
		v.cancel()
		if !planOnItsWay {
			r.answerAtCell(station.Unreachable(e.core.id))
		}
	}
}

// needsCell reports whether the request still waits for something that comes by way of its cell.
func (r *request) needsCell() bool {
	if v := r.viewport; v != nil && v.parts != nil {
		return slices.ContainsFunc(v.parts, func(p *part) bool { return p.unstarted() || p.atCell.stream != nil && !p.atUE.ended })
	}
	return r.atUE.stream == nil
}

// findsConnectionBroken deals with a request that was woken by a message on a broken connection, and reports whether
// it was.
func (r *request) findsConnectionBroken(signal int) bool {
	e := r.engine
	// A viewport's plan travels ahead of its parts, so it got through if one of them did.
	gotThrough := r.viewport != nil && r.viewport.parts != nil
	withCore := signal == reachedCore || signal == refusedAtCell || signal == plannedAtCell && !gotThrough
	switch {
	case signal != sampled && e.path(r.ue, r.cell).broken():
		r.failAtUE(station.Unreachable(r.cell.id))
	case withCore && e.path(r.cell, e.core).broken():
		r.answerAtCell(station.Unreachable(e.core.id))
	default:
		return false
	}
	return true
}

// breakOff fails a pipe whose connection to the sender is broken.
func (p *pipe) breakOff(sender *node) {
	if p.out.node.stopped {
		sender = p.out.node
	}
	p.cancel()
	p.out.fail(station.Unreachable(sender.id))
}
