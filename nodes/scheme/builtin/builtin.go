// Package builtin registers the schemes that ship with vremu. Import it for that effect, or for [WithPolicy], which
// makes another scheme like lru from an eviction policy alone.
package builtin

import (
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/cran"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
	"github.com/vremu/vremu/nodes/scheme/internal/joint"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell"
	"github.com/vremu/vremu/nodes/scheme/internal/multiview"
	"github.com/vremu/vremu/nodes/scheme/internal/raven"
	"github.com/vremu/vremu/nodes/scheme/internal/smallcell"
)

func init() {
	for _, definition := range []scheme.Definition{
		generic.None(), generic.LRU(), generic.LFU(), generic.FIFO(), generic.Sieve(), generic.S3FIFO(), generic.GDSF(),
		generic.Belady(), generic.SynthesisLFU(),
		cran.MMD(), cran.SynthesisRandom(), cran.Optimal(),
		multiview.EVEA(), multiview.MDP(),
		raven.RAVEN(), raven.JCCP(), raven.CoCache(), raven.CachePro(), raven.HighestBitrate(), raven.Optimal(),
		multicell.RAC(), multicell.RACBatched(), multicell.DRC(), multicell.IC(), multicell.MPC(),
		smallcell.Layered(), smallcell.JCNT(), smallcell.ICNT(),
		joint.Joint(),
	} {
		scheme.Register(definition)
	}
}

// WithPolicy defines a scheme that differs from lru only in its caches' policy. It works on every kind of content, and
// has lru's order of service and its settings: synthesis, range, transcoding and copy. Pass it to [scheme.Register].
//
// victim ends the scheme's summary, after the word "evicts". newPolicy is called once for the core and once for each
// cell, with that node's knowledge, and must return a new policy each time. options are the policy's own settings.
// WithPolicy panics if one of them has the name of another setting.
func WithPolicy(
	name, victim string, newPolicy func(scheme.Setup, *scheme.Knowledge) cache.Policy, options ...scheme.Option,
) scheme.Definition {
	return generic.WithPolicy(name, victim, newPolicy, options...)
}
