// Package joint is one online scheme for every kind of content. A controller in the core learns the demand, keeps in
// each cache what saves most waiting per byte, routes by measured delays, and prefetches over idle links. A cell
// serves what it can at once and tells the controller. docs/joint.md gives the method and the results.
package joint

import (
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// lever is a part of the scheme that can be left out, to see what it gives.
type lever string

const (
	nothing     lever = "nothing"
	derivation  lever = "derivation"
	cooperation lever = "cooperation"
	gazing      lever = "gaze"
	measurement lever = "measurement"
	prefetching lever = "prefetch"
	shedding    lever = "shedding"
)

var (
	missWeight = scheme.FloatSetting("miss_weight", "how many times the wait for the origin counts; 1 minimises latency alone", 4, 1, 1000)
	without    = scheme.ChoiceSetting("without", "a lever to leave out: derivation, cooperation, gaze, measurement, prefetch or shedding",
		string(nothing), string(derivation), string(cooperation), string(gazing), string(measurement), string(prefetching), string(shedding))
)

// Joint returns the scheme.
func Joint() scheme.Definition {
	return scheme.Definition{
		Name: "joint", Summary: "keeps what saves most latency per byte, routes by measured delays, and prefetches",
		Options: []scheme.Option{generic.Range.Option, missWeight.Option, without.Option},
		New: func(setup scheme.Setup) (scheme.Scheme, error) {
			// It is given no foresight, and nothing of the workload.
			setup.Oracle, setup.Startup = scheme.Oracle{}, 0
			return &joint{
				Setup: setup, axes: generic.Axes(setup.Catalogue),
				reach: generic.Range.In(setup), missWeight: missWeight.In(setup), without: lever(without.In(setup)),
			}, nil
		},
	}
}

type joint struct {
	scheme.Setup
	axes       [2]generic.Axis
	reach      int
	missWeight float64
	without    lever
	// controller is kept only to be asked for its figures.
	controller *controller
}

func (j *joint) uses(l lever) bool { return j.without != l }

func (j *joint) Agent(known *scheme.Knowledge) scheme.Agent {
	if known.Self() != j.Network.Core {
		return &cell{router: newRouter(j, known)}
	}
	j.controller = newController(j, known)
	return j.controller
}

func (j *joint) Report() (map[string]float64, []string) {
	t := j.controller.counters
	return map[string]float64{
		"prefetched_from_origin": float64(t.fromOrigin), "prefetched_from_caches": float64(t.fromCaches), "shed": float64(t.shed),
	}, nil
}
