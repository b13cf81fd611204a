package generic

import (
	"fmt"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Belady evicts the item that is next asked for latest: at a cell by its own UEs, and at the core by any.
func Belady() scheme.Definition {
	definition := WithPolicy("belady", "what is next asked for latest (offline)", nil)
	definition.New = func(setup scheme.Setup) (scheme.Scheme, error) {
		requests, err := Foreseen(setup)
		if err != nil {
			return nil, fmt.Errorf("belady needs the run's requests in advance: %w", err)
		}
		policies := make([]beladyPolicy, len(setup.Network.Nodes))
		for node := range policies {
			policies[node].Belady = cache.NewBelady()
		}
		for request := range requests {
			if setup.Context != nil && setup.Context.Err() != nil {
				return nil, setup.Context.Err()
			}
			for _, node := range []scheme.NodeID{request.Cell, setup.Network.Core} {
				if setup.Network.Nodes[node].Cache > 0 {
					policies[node].expect(request)
				}
			}
		}
		return configured(setup, func(_ scheme.Setup, known *scheme.Knowledge) cache.Policy { return policies[known.Self()] })
	}
	return definition
}

type beladyPolicy struct{ *cache.Belady }

func (f beladyPolicy) expect(request scheme.Request) {
	for _, item := range itemsOf(request) {
		f.Expect(item, int(request.UE), request.Time)
	}
}

func (f beladyPolicy) requested(request scheme.Request) {
	for _, item := range itemsOf(request) {
		f.Arrived(item, int(request.UE), request.Time)
	}
}

func itemsOf(request scheme.Request) []content.Item {
	if request.Tiles != nil {
		return request.Tiles
	}
	return []content.Item{request.Item}
}
