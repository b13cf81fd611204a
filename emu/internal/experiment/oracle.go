package experiment

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload/saliency"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// maxForeseen bounds the requests that an offline scheme may be shown, since it must hold them.
const maxForeseen = 20_000_000

func (r *Run) noteForesight(what string) {
	if !slices.Contains(r.foresight, what) {
		r.foresight = append(r.foresight, what)
	}
}

func (r *Run) oracle() scheme.Oracle {
	const popularity = "the true popularity of videos"
	demand := sync.OnceValue(func() func(content.Item) float64 {
		r.noteForesight(popularity)
		if !r.Scenario.Content.Kind.Has(content.Viewports) {
			return r.Workload.Demand(nil)
		}
		chances, heldOut := r.Workload.LearnedTiles()
		r.noteForesight("tile popularity learned from " + trainingSet(heldOut))
		return r.Workload.Demand([][]float64{chances})
	})
	return scheme.Oracle{
		VideoShare: func(video int) float64 {
			r.noteForesight(popularity)
			return r.Workload.VideoShare(video)
		},
		Demand: func(item content.Item) float64 { return demand()(item) },
		DemandBySaliency: func() (func(content.Item) float64, error) {
			r.noteForesight(popularity)
			return r.demandBySaliency()
		},
		Requests: r.future,
	}
}

func trainingSet(heldOut bool) string {
	if heldOut {
		return "other viewers"
	}
	return "these very viewers"
}

func (r *Run) demandBySaliency() (func(content.Item) float64, error) {
	c := r.Scenario.Content
	if !c.Kind.Has(content.Viewports) {
		return nil, errors.New("saliency needs content of kind tiles")
	}
	// Saliency looks at features of some degrees, so a built-in scene is drawn small, and alike for both engines.
	config := media.Config{Catalogue: c.Catalogue, Pool: c.Pool, Quality: c.Quality, Seed: r.Media.Seed, Source: c.Source}
	if c.Source == "" {
		config.Catalogue.Rows, config.Catalogue.Columns = 2, 4
		config.Catalogue.Levels = []content.Resolution{{Width: 512, Height: 256}}
	} else {
		source, err := media.FormatOf(c.Kind).Describe(c.Source)
		if err != nil {
			return nil, err
		}
		config.Pool = source.Pool
	}
	library, err := media.NewLibrary(r.Setup.Context, config, nil)
	if err != nil {
		return nil, err
	}
	features := make([][]saliency.Feature, min(config.Pool, c.Videos*c.Segments))
	for scene := range features {
		if err := r.Setup.Context.Err(); err != nil {
			return nil, err
		}
		features[scene] = saliency.Features(library.Panorama(scene/c.Segments, scene%c.Segments), c.Catalogue)
	}
	chances, heldOut, err := r.Workload.SalientTiles(features)
	r.noteForesight("tile popularity predicted by saliency, fitted to " + trainingSet(heldOut))
	return r.Workload.Demand(chances), err
}

func (r *Run) future() (iter.Seq[scheme.Request], error) {
	s := r.Scenario
	if s.Workload.Arrivals == scenario.Player {
		return nil, errors.New("it needs the requests beforehand, and a player's depend on the answers; use arrivals: poisson or pose")
	}
	if expected := float64(s.Workload.Rate) * (s.Warmup + s.LeadIn + s.Duration).Seconds() * float64(len(r.Graph.UEs)); expected > maxForeseen {
		return nil, fmt.Errorf("it needs the requests beforehand, and %.0f are more than the limit of %d; shorten the run", expected, maxForeseen)
	}
	r.noteForesight("every future request")
	return func(yield func(scheme.Request) bool) {
		for _, pass := range []*Pass{r.Warmup, r.LeadIn, r.Measured()} {
			if pass != nil && !r.foresee(pass, yield) {
				return
			}
		}
	}, nil
}

func (r *Run) foresee(pass *Pass, yield func(scheme.Request) bool) bool {
	radio := fabric.RadioModel(pass.Scenario, r.Graph)
	for ue, request := range pass.Workload.Merged(r.UENames()) {
		radio.Advance(request.Due, nil)
		r.ChooseRung(&request.Item, func() unit.Rate { return radio.Share(ue) })
		if !yield(scheme.Request{
			UE: r.Graph.UEs[ue], Cell: r.Graph.Network.Cells[radio.Serving(ue)],
			Item: request.Item, Tiles: request.Tiles, Pose: request.Pose, Time: request.Due + pass.Offset,
		}) {
			return false
		}
	}
	return true
}

// UENames returns the names of Graph.UEs.
func (r *Run) UENames() []string {
	names := make([]string, len(r.Graph.UEs))
	for i, ue := range r.Graph.UEs {
		names[i] = r.Graph.Name(ue)
	}
	return names
}
