// Package generic holds the baselines: no caching, and cooperative caching under a generic eviction policy.
package generic

import (
	"time"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// maxRange covers the widest published grid, 32 views, twice over.
const maxRange = 64

var synthesisRange = scheme.IntSetting("range",
	"how far apart two reference views may be; 2 means the direct neighbours", 2, 2, maxRange)

// LRU is cooperative caching with least-recently-used eviction.
func LRU() scheme.Definition {
	return define("lru", "cell, core and peer caches; evicts the least recently used", cache.NewLRU, false)
}

// LFU is cooperative caching with least-frequently-used eviction.
func LFU() scheme.Definition {
	return define("lfu", "cell, core and peer caches; evicts the least frequently used", cache.NewLFU, false)
}

// SynthesisLFU is LFU with view synthesis at the core.
func SynthesisLFU() scheme.Definition {
	return define("vs-lfu", "lfu, and the core synthesises a missing view from two cached ones", cache.NewLFU, true)
}

func define(name, summary string, newPolicy func() cache.Policy, synthesis bool) scheme.Definition {
	definition := scheme.Definition{Name: name, Summary: summary}
	if synthesis {
		definition.Kinds = []content.Kind{content.Views}
		definition.Options = []scheme.Option{synthesisRange.Option}
	}
	definition.New = func(setup scheme.Setup) (scheme.Scheme, error) {
		c := cooperative{Setup: setup, newPolicy: newPolicy}
		if synthesis {
			c.synthesisRange = synthesisRange.In(setup)
		}
		return c, nil
	}
	return definition
}

// cooperative serves from the own cell, the core, another cell, by synthesis, or from the origin, in that order.
// What comes from the origin is kept at the core and the cell; what comes from another cache is kept at the cell.
type cooperative struct {
	scheme.Setup
	newPolicy      func() cache.Policy
	synthesisRange int // 0 turns synthesis off
	known          *scheme.Knowledge
}

func (c cooperative) Agent(known *scheme.Knowledge) scheme.Agent {
	c.known = known
	return &c
}

func (c *cooperative) Policy() cache.Policy { return c.newPolicy() }

func (c *cooperative) Plan(request scheme.Request) scheme.Plan {
	return planBy(request, c.known, c.source)
}

func (c *cooperative) source(cell scheme.NodeID, item content.Item) (scheme.Step, bool) {
	core := c.Network.Core
	switch {
	case c.known.Holds(cell, item):
		return scheme.Read(cell, item), true
	case c.known.Self() != core:
		return scheme.Step{}, false
	case c.known.Holds(core, item):
		return scheme.Read(core, item).To(cell).Kept(), true
	}
	if peer, _, ok := c.known.Nearest(cell, item, c.SizeOf(item)); ok {
		return scheme.Read(peer, item).To(cell).Kept(), true
	}
	if step, ok := c.synthesis(item); ok {
		return step.To(cell), true
	}
	return scheme.Read(c.Network.Origin, item).To(core).Kept().To(cell).Kept(), true
}

// synthesis returns the quickest way to make a view from the closest cached pair that beats the origin.
func (c *cooperative) synthesis(view content.Item) (best scheme.Step, found bool) {
	core := c.Network.Core
	compute, ok := c.known.ComputeTime(core, scheme.OpSynthesise)
	if !ok {
		return best, false
	}
	toBeat, bestDistance := c.Network.FetchTime(core, c.Network.Origin, c.SizeOf(view)), 0
	for _, pair := range c.Catalogue.Pairs(view, c.synthesisRange) {
		if found && pair.Distance > bestDistance {
			break
		}
		before, beforeTime, haveBefore := c.reference(pair.Before)
		after, afterTime, haveAfter := c.reference(pair.After)
		if expected := max(beforeTime, afterTime) + compute; haveBefore && haveAfter && expected < toBeat {
			best, found = scheme.Synthesise(core, view, before, after), true
			toBeat, bestDistance = expected, pair.Distance
		}
	}
	return best, found
}

func (c *cooperative) reference(view content.Item) (scheme.Step, time.Duration, bool) {
	holder, fetch, ok := c.known.Nearest(c.Network.Core, view, c.SizeOf(view))
	return scheme.Read(holder, view), fetch, ok
}
