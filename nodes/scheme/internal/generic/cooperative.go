package generic

import (
	"slices"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Site is where views are synthesised.
type Site string

// The sites.
const (
	Nowhere Site = "off"
	AtCore  Site = "core"
	AtUE    Site = "ue"
)

// Routing holds the mechanisms of cooperative caching, which are independent of its policy.
type Routing struct {
	Synthesis Site
	Range     int
	Transcode bool
	// Copy has a cell keep what it got from another cache or by transcoding.
	Copy bool
	// Static keeps nothing at all, for caches that are filled before the run.
	Static bool
}

// NewPolicy returns the policy of the node whose knowledge it is given.
type NewPolicy func(scheme.Setup, *scheme.Knowledge) cache.Policy

// Cooperative returns a scheme that serves from the own cell, the core, another cell, by synthesis or transcoding, or
// from the origin, in that order. What comes from the origin is kept at the core and the cell.
func Cooperative(setup scheme.Setup, routing Routing, newPolicy NewPolicy) scheme.Scheme {
	return cooperative{Setup: setup, Routing: routing, newPolicy: newPolicy}
}

type cooperative struct {
	scheme.Setup
	Routing
	newPolicy NewPolicy
}

type agent struct {
	cooperative
	known  *scheme.Knowledge
	policy cache.Policy
	// informed means that the node knows of every cache: it is the core, or no other node has one.
	informed bool
}

func (c cooperative) Agent(known *scheme.Knowledge) scheme.Agent {
	a := &agent{cooperative: c, known: known, policy: c.newPolicy(c.Setup, known), informed: true}
	for id, node := range c.Network.Nodes {
		if self := known.Self(); self != c.Network.Core && self != scheme.NodeID(id) && node.Cache > 0 {
			a.informed = false
		}
	}
	return a
}

func (a *agent) Policy() cache.Policy { return a.policy }

func (a *agent) Plan(request scheme.Request) scheme.Plan {
	if offline, ok := a.policy.(beladyPolicy); ok && request.Attempt == 0 {
		offline.requested(request)
	}
	return planBy(request, a.known, func(cell scheme.NodeID, item content.Item) (scheme.Step, bool) {
		return a.source(request.UE, cell, item)
	})
}

func (a *agent) source(ue, cell scheme.NodeID, item content.Item) (scheme.Step, bool) {
	core, holders := a.Network.Core, a.known.Holders(item)
	switch {
	case slices.Contains(holders, cell):
		return scheme.Read(cell, item), true
	case !a.informed:
		return scheme.Step{}, false
	case slices.Contains(holders, core):
		return a.copied(scheme.Read(core, item).To(cell)), true
	case len(holders) > 0:
		peer, _, _ := a.known.Nearest(cell, item, a.SizeOf(item))
		return a.copied(scheme.Read(peer, item).To(cell)), true
	}
	atCore := a.known.Self() == core
	switch {
	case a.Synthesis == AtUE:
		if step, ok := a.synthesis(ue, cell, item); ok {
			return step, true
		}
	case a.Synthesis == AtCore && atCore:
		if step, ok := a.synthesis(core, core, item); ok {
			return step.To(cell), true
		}
	case a.Transcode:
		if step, ok := a.transcoding(cell, item); ok {
			return a.copied(step.To(cell)), true
		}
	}
	if !atCore {
		return scheme.Step{}, false
	}
	way := make([]scheme.Step, 2) // one allocation on the commonest path
	way[0] = scheme.Read(a.Network.Origin, item)
	way[1] = scheme.Step{Node: core, Op: scheme.OpRelay, Item: item, Inputs: way[:1:1], Keep: !a.Static}
	return scheme.Step{Node: cell, Op: scheme.OpRelay, Item: item, Inputs: way[1:], Keep: !a.Static}, true
}

func (a *agent) copied(step scheme.Step) scheme.Step {
	step.Keep = a.Copy && !a.Static
	return step
}
