package generic

import (
	"github.com/vremu/vremu/nodes/cache"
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
	self    scheme.NodeID
}

func (o originOnly) Agent(known *scheme.Knowledge) scheme.Agent {
	o.self = known.Self()
	return o
}

func (originOnly) Policy() cache.Policy { return cache.NewLRU() }

func (o originOnly) Plan(request scheme.Request) scheme.Plan {
	if o.self != o.network.Core {
		return scheme.Plan{}
	}
	return scheme.Plan{Deliver: scheme.Read(o.network.Origin, request.Item).To(o.network.Core).To(request.Cell)}
}
