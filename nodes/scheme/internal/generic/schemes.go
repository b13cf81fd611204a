// Package generic holds the baselines: no caching, and cooperative caching under a generic eviction policy.
// Other families reuse its routing through [Cooperative], and its searches for the inputs of a job.
package generic

import (
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// maxRange covers the widest published grid, 32 views, twice over.
const maxRange = 64

// Range is the setting that limits synthesis.
var Range = scheme.IntSetting("range",
	"how far apart two reference views may be; 2 means the direct neighbours", 2, 2, maxRange)

var (
	synthesis = scheme.ChoiceSetting("synthesis", "where a missing view is made from two cached ones: off, core or ue",
		string(Nowhere), string(AtCore), string(AtUE))
	transcoding = scheme.BoolSetting("transcoding", "whether a missing rung is made from a higher cached one", false)
	copying     = scheme.BoolSetting("copy", "whether a cell also keeps what it got without the origin", true)
)

// LRU evicts the least recently used item.
func LRU() scheme.Definition {
	return WithPolicy("lru", "the least recently used", plain(cache.NewLRU))
}

// LFU evicts the least frequently used item.
func LFU() scheme.Definition {
	return WithPolicy("lfu", "the least frequently used", plain(cache.NewLFU))
}

// FIFO evicts the item admitted first.
func FIFO() scheme.Definition { return WithPolicy("fifo", "the oldest", plain(cache.NewFIFO)) }

// Sieve evicts by SIEVE.
func Sieve() scheme.Definition { return WithPolicy("sieve", "by SIEVE", plain(cache.NewSieve)) }

// S3FIFO evicts by S3-FIFO.
func S3FIFO() scheme.Definition {
	return WithPolicy("s3fifo", "by S3-FIFO", func(setup scheme.Setup, known *scheme.Knowledge) cache.Policy {
		return cache.NewS3FIFO(setup.Network.Nodes[known.Self()].Cache)
	})
}

// GDSF evicts by Greedy-Dual-Size-Frequency.
func GDSF() scheme.Definition {
	return WithPolicy("gdsf", "what saves least time per byte", func(setup scheme.Setup, known *scheme.Knowledge) cache.Policy {
		return cache.NewGDSF(func(entry cache.Entry) time.Duration {
			return setup.Network.FetchTime(known.Self(), setup.Network.Origin, entry.Size)
		})
	})
}

// SynthesisLFU is LFU with view synthesis at the core.
func SynthesisLFU() scheme.Definition {
	return WithSynthesis("vs-lfu", "lfu, and the core synthesises a missing view from two cached ones", plain(cache.NewLFU))
}

// WithSynthesis defines a scheme for views that always synthesises at the core.
func WithSynthesis(name, summary string, newPolicy NewPolicy) scheme.Definition {
	return scheme.Definition{
		Name: name, Summary: summary, Kinds: []content.Kind{content.Views},
		Options: []scheme.Option{Range.Option, copying.Option},
		New: func(setup scheme.Setup) (scheme.Scheme, error) {
			routing := Routing{Synthesis: AtCore, Range: Range.In(setup), Copy: copying.In(setup)}
			return Cooperative(setup, routing, newPolicy), nil
		},
	}
}

func plain(newPolicy func() cache.Policy) NewPolicy {
	return func(scheme.Setup, *scheme.Knowledge) cache.Policy { return newPolicy() }
}

// WithPolicy defines cooperative caching under a policy, for any content. It panics if two settings have one name.
func WithPolicy(name, victim string, newPolicy NewPolicy, own ...scheme.Option) scheme.Definition {
	options := []scheme.Option{synthesis.Option, Range.Option, transcoding.Option, copying.Option}
	for _, option := range own {
		if slices.ContainsFunc(options, func(other scheme.Option) bool { return other.Name == option.Name }) {
			panic(fmt.Sprintf("scheme: %q has two settings named %q", name, option.Name))
		}
		options = append(options, option)
	}
	return scheme.Definition{
		Name: name, Summary: "cell, core and peer caches; evicts " + victim, Options: options,
		New: func(setup scheme.Setup) (scheme.Scheme, error) { return configured(setup, newPolicy) },
	}
}

// configured refuses a mechanism that could never be used, since the run would be credited with it.
func configured(setup scheme.Setup, newPolicy NewPolicy) (scheme.Scheme, error) {
	routing := Routing{
		Synthesis: Site(synthesis.In(setup)), Range: Range.In(setup), Transcode: transcoding.In(setup), Copy: copying.In(setup),
	}
	switch kind := setup.Catalogue.Kind; {
	case routing.Synthesis != Nowhere && !kind.Has(content.Synthesis):
		return nil, fmt.Errorf("scheme.synthesis needs content of kind views, not %s", kind)
	case routing.Transcode && !kind.Has(content.Transcoding):
		return nil, fmt.Errorf("scheme.transcoding needs content of kind ladder, not %s", kind)
	}
	return Cooperative(setup, routing, newPolicy), nil
}
