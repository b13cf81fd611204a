// Package raven holds the schemes of the RAN-aware caching study, which cache rungs of a bit-rate ladder at
// the cells and transcode between them.
package raven

import (
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// JCCP is joint collaborative caching and processing.
func JCCP() scheme.Definition {
	return scheme.Definition{
		Name:    "jccp",
		Summary: "cells share LRU caches and transcode a higher rung to a lower one",
		Kinds:   []content.Kind{content.Ladder},
		New:     func(setup scheme.Setup) (scheme.Scheme, error) { return jccp{Setup: setup}, nil },
	}
}

// jccp tries, in order: the own cache; a peer's; transcoding the own copy; transcoding at a peer; fetching from a
// peer and transcoding; the origin. A cell keeps whatever it serves, so popular rungs are replicated.
// The core holds only the directory.
type jccp struct {
	scheme.Setup
	known *scheme.Knowledge
}

func (j jccp) Agent(known *scheme.Knowledge) scheme.Agent {
	j.known = known
	return &j
}

func (*jccp) Policy() cache.Policy { return cache.NewLRU() }

func (j *jccp) Plan(request scheme.Request) scheme.Plan {
	if j.known.Self() == j.Network.Core {
		return scheme.Plan{Deliver: j.source(request.Cell, request.Item).To(request.Cell).Kept()}
	}
	if j.known.Holds(request.Cell, request.Item) {
		return scheme.Plan{Deliver: scheme.Read(request.Cell, request.Item)}
	}
	return scheme.Plan{}
}

func (j *jccp) source(cell scheme.NodeID, rung content.Item) scheme.Step {
	if holder, _, ok := j.known.Nearest(cell, rung, j.SizeOf(rung)); ok {
		return scheme.Read(holder, rung)
	}
	copies := j.higherCopies(rung)
	idle := func(node scheme.NodeID) bool { return j.known.IdleProcessors(node) > 0 }
	for _, higher := range copies {
		if higher.Node == cell && idle(cell) {
			return scheme.Transcode(cell, rung, higher)
		}
	}
	for _, higher := range copies {
		if idle(higher.Node) {
			return scheme.Transcode(higher.Node, rung, higher)
		}
	}
	if len(copies) > 0 && idle(cell) {
		return scheme.Transcode(cell, rung, copies[0])
	}
	return scheme.Read(j.Network.Origin, rung).To(j.Network.Core)
}

// higherCopies lists the cached higher rungs, closest rung first since that is the cheapest to transcode.
func (j *jccp) higherCopies(rung content.Item) []scheme.Step {
	var copies []scheme.Step
	for rung.Level > 0 {
		rung.Level--
		for _, holder := range j.known.Holders(rung) {
			copies = append(copies, scheme.Read(holder, rung))
		}
	}
	return copies
}
