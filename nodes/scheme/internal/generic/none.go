package generic

import (
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// None is the scheme that caches nothing.
func None() scheme.Definition {
	return scheme.Definition{
		Name:    "none",
		Summary: "no caching: every request goes through the core to the origin",
		New:     func(setup scheme.Setup) (scheme.Scheme, error) { return originOnly{network: setup.Network}, nil },
	}
}

type originOnly struct {
	network *scheme.Network
	known   *scheme.Knowledge
}

func (o originOnly) Agent(known *scheme.Knowledge) scheme.Agent {
	o.known = known
	return o
}

func (originOnly) Policy() cache.Policy { return cache.NewLRU() }

func (o originOnly) Plan(request scheme.Request) scheme.Plan {
	return planBy(request, o.known, func(cell scheme.NodeID, item content.Item) (scheme.Step, bool) {
		if o.known.Self() != o.network.Core {
			return scheme.Step{}, false
		}
		return scheme.Read(o.network.Origin, item).To(o.network.Core).To(cell), true
	})
}
