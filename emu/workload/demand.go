package workload

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/emu/workload/saliency"
	"github.com/vremu/vremu/nodes/content"
)

const (
	// Tile popularity is learned from so many viewers, over so much of their viewing.
	trainingViewers = 48
	trainingTime    = 30 * time.Second
)

func (z zipf) share(rank int) float64 {
	if rank == 0 {
		return z[0] / z[len(z)-1]
	}
	return (z[rank] - z[rank-1]) / z[len(z)-1]
}

// VideoShare returns the share of viewings that a video gets.
func (w *Workload) VideoShare(video int) float64 { return w.videos.share(video) }

// Demand returns the function that gives how many requests a second a UE is expected to make that need an item.
// For a catalogue of tiles, scenes holds the chance that each tile is in a viewport; segments take them in turn.
func (w *Workload) Demand(scenes [][]float64) func(content.Item) float64 {
	if w.replayed != nil {
		return w.replayedDemand
	}
	c, behaviour := w.scenario.Content, w.scenario.Workload
	rate := float64(behaviour.Rate)
	if behaviour.Arrivals != scenario.Poisson && (behaviour.Arrivals != scenario.Pose || !c.Kind.Has(content.Viewports)) {
		rate = 1 / c.SegmentDuration.Seconds()
	}
	// A viewing reaches each further segment with the same chance.
	onward, perViewing := float64(behaviour.Continue), float64(c.Segments)
	if onward < 1 {
		perViewing = (1 - math.Pow(onward, float64(c.Segments))) / (1 - onward)
	}
	return func(item content.Item) float64 {
		demand := rate * w.videos.share(item.Video) * math.Pow(onward, float64(item.Segment)) / perViewing
		place := item.Row*c.Columns + item.Column
		switch {
		case c.Kind.Has(content.Viewports):
			return demand * scenes[(item.Video*c.Segments+item.Segment)%len(scenes)][place]
		case c.Kind.Has(content.Synthesis):
			return demand * w.views.share(place)
		default:
			return demand / float64(len(c.Levels))
		}
	}
}

// LearnedTiles returns the chance that each tile is in a viewport, learned from viewers that no UE has. If the UEs
// take every viewer of a trace it learns from those, and returns false.
func (w *Workload) LearnedTiles() (chances []float64, heldOut bool) {
	s := w.scenario
	paths, heldOut := w.recorded[min(len(w.ueIndex), len(w.recorded)):], true
	switch {
	case len(w.recorded) == 0:
		for i := range trainingViewers {
			paths = append(paths, head.Synthetic(s.Seed, fmt.Sprintf("training/%d", i), s.Workload.HeadSpeed))
		}
	case len(paths) == 0:
		paths, heldOut = w.recorded, false
	}
	return saliency.FromPaths(s.Content.Catalogue, paths, 0, trainingTime), heldOut
}

// SalientTiles returns, for each scene, the chance that each tile is in a viewport by its features. One latitude and
// one Choquet integral are fitted to [Workload.LearnedTiles], and each scene is scaled to as many tiles a viewport.
func (w *Workload) SalientTiles(scenes [][]saliency.Feature) (chances [][]float64, heldOut bool, err error) {
	catalogue := w.scenario.Content.Catalogue
	learned, heldOut := w.LearnedTiles()
	latitude := saliency.FitLatitude(catalogue, learned)
	for _, features := range scenes {
		latitude.Apply(features, catalogue)
	}
	choquet, err := saliency.Fit(slices.Concat(scenes...), slices.Repeat(learned, len(scenes)))
	if err != nil {
		return nil, false, err
	}
	for _, features := range scenes {
		predicted := choquet.Predict(features)
		if sum := floats.Sum(predicted); sum > 0 {
			floats.Scale(floats.Sum(learned)/sum, predicted)
		}
		chances = append(chances, predicted)
	}
	return chances, heldOut, nil
}
