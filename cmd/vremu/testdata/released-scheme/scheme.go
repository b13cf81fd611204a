package main

import (
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

var keepAt = scheme.IntSetting("keep_at", "the request for an item at which a cache keeps it", 2, 1, 1000)

var definition = scheme.Definition{
	Name:    "nth-request",
	Summary: "lru that keeps only what has been asked for several times",
	Kinds:   []content.Kind{content.Views, content.Ladder},
	Options: []scheme.Option{keepAt.Option},
	New:     func(setup scheme.Setup) (scheme.Scheme, error) { return nthRequest{setup}, nil },
}

type nthRequest struct{ setup scheme.Setup }

func (s nthRequest) Agent(known *scheme.Knowledge) scheme.Agent {
	return &agent{Setup: s.setup, known: known, keepAt: keepAt.In(s.setup), misses: map[miss]int{}}
}

// miss is an item that a node's cache lacked.
type miss struct {
	node scheme.NodeID
	item content.Item
}

type agent struct {
	scheme.Setup
	known  *scheme.Knowledge
	keepAt int
	misses map[miss]int
}

func (a *agent) Policy() cache.Policy { return cache.NewLRU() }

func (a *agent) Plan(request scheme.Request) scheme.Plan {
	cell, core, item := request.Cell, a.Network.Core, request.Item
	if a.known.Holds(cell, item) {
		return scheme.Plan{Deliver: scheme.Read(cell, item)}
	}
	if a.known.Self() != core {
		return scheme.Plan{} // only the core knows what the other caches hold
	}
	if holder, _, found := a.known.Nearest(cell, item, a.SizeOf(item)); found {
		return scheme.Plan{Deliver: a.through(cell, scheme.Read(holder, item), request)}
	}
	atCore := a.through(core, scheme.Read(a.Network.Origin, item), request)
	return scheme.Plan{Deliver: a.through(cell, atCore, request)}
}

// through brings a step's item to a node, which keeps it if it has missed it often enough.
func (a *agent) through(node scheme.NodeID, from scheme.Step, request scheme.Request) scheme.Step {
	missed := miss{node, request.Item}
	if request.Attempt == 0 { // a second plan for one request is no second request
		a.misses[missed]++
	}
	if a.misses[missed] < a.keepAt {
		return from.To(node)
	}
	return from.To(node).Kept()
}
