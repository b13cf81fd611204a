// Package multicell holds the schemes of the rendering-aware tile caching study. Tiles are placed before the run, and
// a controller in the core routes what a cell lacks. docs/multicell.md says how the study is read.
package multicell

import (
	"fmt"
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

var (
	popularity = scheme.ChoiceSetting("popularity",
		"how tiles' popularity is predicted: saliency, from the picture and the latitude, or learned from viewers",
		"saliency", "learned")
	activeTime = durationSetting("active_time", "how long a routed part counts against its holder's uplink", "200ms")

	timeLimit = durationSetting("time_limit", "the wall time after which the best placement so far is taken", "20s")
	gap       = scheme.FloatSetting("gap", "the proven gap at which the search ends, as a share of the bound", 0.005, 0, 1)
	branches  = scheme.IntSetting("branches", "the most branches that the search opens", 100, 0, math.MaxInt32)

	eta = scheme.FloatSetting("eta",
		"renderings a second that each cached tile is booked for; 0 divides a cell's demand by the tiles that fit", 0, 0, 1e6)
	renderShare = scheme.FloatSetting("render_share", "the share of a node's processor time that may be booked", 1, 0, 1e6)

	slot    = durationSetting("slot", "how long requests are gathered for", "10ms")
	batched = scheme.ChoiceSetting("batch",
		"which requests wait for the slot: misses, which need the controller, or all", "misses", "all")
)

func durationSetting(name, summary, defaultText string) scheme.Setting[time.Duration] {
	return scheme.NewSetting(name, summary, defaultText, func(text string) (time.Duration, error) {
		value, err := unit.ParseDuration(text)
		if err == nil && (value < time.Microsecond || value > 24*time.Hour) {
			err = fmt.Errorf("%q is not a time from 1us to 1d", text)
		}
		return value, err
	})
}

// RAC is rendering-aware caching with offloaded rendering and low-delay routing (RAC-OR-L).
func RAC() scheme.Definition {
	return define("rac", "tiles are placed jointly under storage and rendering capacity, and their holders render them",
		rules{placing: jointly, offload: true, aware: true})
}

// RACBatched is [RAC] with routing in time slots (RAC-OR-S).
func RACBatched() scheme.Definition {
	return define("rac-batched", "rac with requests gathered and routed in time slots",
		rules{placing: jointly, offload: true, aware: true, batch: true})
}

// DRC is decoupled rendering and caching (DRC-OR-L).
func DRC() scheme.Definition {
	return define("drc", "tiles are placed jointly under storage alone, and their holders render them",
		rules{placing: jointly, offload: true})
}

// IC is independent caching with local rendering (IC-LR-L).
func IC() scheme.Definition {
	return define("ic", "each node places tiles for itself, and the UE renders", rules{placing: independently})
}

// MPC is most popular content with local rendering (MPC-LR-L).
func MPC() scheme.Definition {
	return define("mpc", "each node holds the most popular tiles, and the UE renders", rules{placing: byRank})
}

type placing int

const (
	jointly placing = iota
	independently
	byRank
)

// rules is what sets the schemes apart.
type rules struct {
	placing placing
	offload bool // holders render
	aware   bool // the placement knows it
	batch   bool
}

func define(name, summary string, r rules) scheme.Definition {
	options := []scheme.Option{popularity.Option, activeTime.Option}
	if r.placing == jointly {
		options = append(options, timeLimit.Option, gap.Option, branches.Option)
	}
	if r.aware {
		options = append(options, eta.Option, renderShare.Option)
	}
	if r.batch {
		options = append(options, slot.Option, batched.Option)
	}
	return scheme.Definition{
		Name: name, Summary: summary, Kinds: []content.Kind{content.Tiles}, Options: options,
		New: func(setup scheme.Setup) (scheme.Scheme, error) {
			f := &family{Setup: setup, rules: r, figures: map[string]float64{}}
			return f, f.place()
		},
	}
}

// family is any of the schemes.
type family struct {
	scheme.Setup
	rules
	tiles *tileSet
	held  map[scheme.NodeID][]int

	// These are for the report only.
	figures    map[string]float64
	notes      []string
	controller *controller
}

func (f *family) Placement(node scheme.NodeID) []content.Item {
	var items []content.Item
	for _, tile := range f.held[node] {
		items = append(items, f.tiles.layers(tile)...)
	}
	return items
}

func (f *family) Agent(known *scheme.Knowledge) scheme.Agent {
	if known.Self() != f.Network.Core {
		return &cell{agent: agent{f, known}, passesAll: f.batch && batched.In(f.Setup) == "all"}
	}
	f.controller = newController(agent{f, known})
	return f.controller
}

type agent struct {
	*family
	known *scheme.Knowledge
}

// Policy is never asked to evict, since no plan keeps anything.
func (agent) Policy() cache.Policy { return cache.NewFIFO() }

func (f *family) Report() (map[string]float64, []string) {
	if c := f.controller; c != nil {
		f.figures["routed_requests"] = float64(c.counters.routed)
		f.figures["rerouted_on_handover"] = float64(c.counters.handovers)
		f.figures["tiles_without_bandwidth"] = float64(c.counters.crowdedOut)
		f.figures["uplink_peak"] = c.counters.peak
	}
	return f.figures, f.notes
}
