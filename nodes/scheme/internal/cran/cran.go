// Package cran holds the schemes of the study of view synthesis over C-RAN. They share the routing of package generic,
// and differ in what caches keep. docs/cran.md states the choices that the study leaves open.
package cran

import (
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// MMD is MaxMinDistance.
func MMD() scheme.Definition {
	return generic.WithSynthesis("mmd", "synthesis at the core; evicts the view that leaves the smallest gaps in its segment",
		func(setup scheme.Setup, known *scheme.Knowledge) cache.Policy { return newMaxMin(setup, known) })
}

// SynthesisRandom evicts at random.
func SynthesisRandom() scheme.Definition {
	return generic.WithSynthesis("vs-random", "synthesis at the core; evicts at random",
		func(setup scheme.Setup, known *scheme.Knowledge) cache.Policy {
			return cache.NewRandom(random.Stream(setup.Seed, "eviction", setup.Network.Nodes[known.Self()].Name))
		})
}
