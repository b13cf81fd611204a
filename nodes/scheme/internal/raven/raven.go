// Package raven holds the schemes of the RAN-aware caching study, which cache rungs of a bit-rate ladder at
// the cells and transcode between them. docs/raven.md says how the study is read.
package raven

import (
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// RAVEN is RAN-aware adaptive video caching.
func RAVEN() scheme.Definition {
	r := rules{collaborate: true, transcode: true}
	definition := define("raven", "cells pool their caches, transcode, and keep the rungs that their UEs' radio calls for", r)
	definition.Options = append(definition.Options, popularitySource.Option, storageWeight.Option, processingWeight.Option)
	definition.New = func(setup scheme.Setup) (scheme.Scheme, error) {
		f := newFamily(setup, r)
		var err error
		f.profits, err = newProfits(setup, f.budget)
		return f, err
	}
	return definition
}

// JCCP is joint collaborative caching and processing.
func JCCP() scheme.Definition {
	return define("jccp", "cells share LRU caches and transcode a higher rung to a lower one",
		rules{collaborate: true, transcode: true, replicate: true})
}

// CoCache is collaborative caching without transcoding.
func CoCache() scheme.Definition {
	return define("cocache", "cells share LRU caches, and never transcode", rules{collaborate: true, replicate: true})
}

// CachePro is caching and transcoding without collaboration.
func CachePro() scheme.Definition {
	return define("cachepro", "each cell has an LRU cache to itself, and transcodes from it", rules{transcode: true})
}

// HighestBitrate caches only the top rung.
func HighestBitrate() scheme.Definition {
	return define("highest-bitrate", "cells share LRU caches of the top rung only, and transcode the others from it",
		rules{collaborate: true, transcode: true, topOnly: true})
}

// rules is what sets the schemes' orders of service apart.
type rules struct {
	collaborate bool // the core decides, from its directory
	transcode   bool
	replicate   bool // an exact hit at a peer is copied
	topOnly     bool
	static      bool // nothing is kept during the run
}

func define(name, summary string, r rules) scheme.Definition {
	definition := scheme.Definition{
		Name: name, Summary: summary, Kinds: []content.Kind{content.Ladder},
		New: func(setup scheme.Setup) (scheme.Scheme, error) { return newFamily(setup, r), nil },
	}
	if r.transcode {
		definition.Options = []scheme.Option{processingPower.Option, machine.Option}
	}
	return definition
}

// family is any of the schemes. Only cells cache; the core holds the directory.
type family struct {
	scheme.Setup
	rules
	budget   budget
	profits  *profits // nil for LRU
	schedule schedule // nil unless a solver has chosen the transcodings
	agents   []*agent // for the report only
}

func newFamily(setup scheme.Setup, r rules) *family {
	return &family{Setup: setup, rules: r, budget: newBudget(setup)}
}

func (f *family) Agent(known *scheme.Knowledge) scheme.Agent {
	a := f.newAgent(known)
	f.agents = append(f.agents, a)
	return a
}

func (f *family) newAgent(known *scheme.Knowledge) *agent {
	a := &agent{family: f, known: known, allocator: newAllocator(f.budget)}
	if f.profits != nil {
		a.profitPolicy = f.profits.newPolicy(known)
	}
	return a
}

func (a *agent) Policy() cache.Policy {
	if a.profitPolicy == nil {
		return cache.NewLRU()
	}
	return a.profitPolicy
}

// The means of the study's access delays, in milliseconds.
const localDelay, peerDelay, originDelay = 10, 40, 150

// Report gives the figures of the plans, which do not depend on whether the radio then carried the answer.
func (f *family) Report() (map[string]float64, []string) {
	var sum counters
	for _, a := range f.agents {
		sum.requests += a.counters.requests
		sum.misses += a.counters.misses
		sum.fromPeers += a.counters.fromPeers
		sum.transcodings += a.counters.transcodings
		sum.starved += a.counters.starved
		sum.peak = max(sum.peak, a.counters.peak)
	}
	figures := map[string]float64{
		"planned_requests": float64(sum.requests), "transcodings": float64(sum.transcodings),
		"budget_misses": float64(sum.starved), "budget_peak": float64(sum.peak) / float64(wholeMachine),
	}
	if sum.requests > 0 {
		origin, peer := float64(sum.misses)/float64(sum.requests), float64(sum.fromPeers)/float64(sum.requests)
		figures["planned_hit_ratio"], figures["planned_peer_ratio"] = 1-origin, peer
		figures["planned_delay_ms"] = (1-origin-peer)*localDelay + peer*peerDelay + origin*originDelay
	}
	return figures, []string{
		"the planned figures cover every request that reached a cell, whether or not the radio then delivered it",
		"modelled: planned_delay_ms, as 10 ms from the own cell, 40 ms from another and 150 ms from the origin",
		"modelled: the processor budget, in which a transcoding holds its share for as long as the segment plays",
	}
}
