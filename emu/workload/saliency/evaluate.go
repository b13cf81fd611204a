package saliency

import (
	"context"
	"errors"
	"image"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/nodes/content"
)

// Spearman returns the rank correlation of two series, with tied values at their mean rank. It is not defined if
// their lengths differ or either is constant.
func Spearman(a, b []float64) (correlation float64, defined bool) {
	if len(a) != len(b) || len(a) == 0 || slices.Min(a) == slices.Max(a) || slices.Min(b) == slices.Max(b) {
		return 0, false
	}
	return stat.Correlation(ranks(a), ranks(b), nil), true
}

func ranks(values []float64) []float64 {
	sorted, ranked := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		below := sort.SearchFloat64s(sorted, value)
		upTo := sort.Search(len(sorted), func(j int) bool { return sorted[j] > value })
		ranked[i] = float64(below+1+upTo) / 2
	}
	return ranked
}

// chunk is the span of time over which tiles are ranked for a cache.
const chunk = time.Second

// Evaluation says how well each predictor ranks tiles for viewers that it was not fitted to.
type Evaluation struct {
	Fitted, HeldOut int // viewers
	Gaussian        Latitude
	Choquet         *Choquet // nil without a picture
	Latitude        Score
	Fused           *Score // nil without a picture
	Learned         Score
}

// Score is a predictor's rank correlation with the held-out viewers. Each is nil where it is not defined.
type Score struct {
	// Whole ranks the tiles once, over the whole time.
	Whole *float64 `json:"whole"`
	// PerSecond is the mean over the seconds, each ranked by itself.
	PerSecond *float64 `json:"per_second"`
}

// mean gathers the correlations that are defined.
type mean struct{ sum, count float64 }

func (m mean) with(predicted, seen []float64) mean {
	if correlation, defined := Spearman(predicted, seen); defined {
		return mean{m.sum + correlation, m.count + 1}
	}
	return m
}

func (m mean) value() *float64 {
	if m.count == 0 {
		return nil
	}
	return new(m.sum / m.count)
}

// Evaluate fits each predictor to the first, third, fifth... viewer, and scores it on the others, from time 0 for the
// duration. The picture may be nil.
func Evaluate(ctx context.Context, catalogue content.Catalogue, paths []head.Path, duration time.Duration,
	panorama *image.YCbCr,
) (Evaluation, error) {
	if len(paths) < 2 || duration <= 0 {
		return Evaluation{}, errors.New("an evaluation needs at least two viewers, and some time")
	}
	var fitted, heldOut []head.Path
	for pair := range slices.Chunk(paths, 2) {
		fitted, heldOut = append(fitted, pair[0]), append(heldOut, pair[1:]...)
	}
	learned := FromPaths(catalogue, fitted, 0, duration)
	result := Evaluation{Fitted: len(fitted), HeldOut: len(heldOut), Gaussian: FitLatitude(catalogue, learned)}
	features := Features(panorama, catalogue)
	result.Gaussian.Apply(features, catalogue)
	choquet, err := Fit(features, learned)
	if err != nil {
		return Evaluation{}, err
	}
	byLatitude, fused := make([]float64, len(features)), choquet.Predict(features)
	for tile, feature := range features {
		byLatitude[tile] = feature.Latitude
	}

	var latitudeMean, fusedMean, learnedMean mean
	for from := time.Duration(0); from < duration; from += chunk {
		if err := ctx.Err(); err != nil {
			return Evaluation{}, err
		}
		to := min(from+chunk, duration)
		seen := FromPaths(catalogue, heldOut, from, to)
		latitudeMean, fusedMean = latitudeMean.with(byLatitude, seen), fusedMean.with(fused, seen)
		learnedMean = learnedMean.with(FromPaths(catalogue, fitted, from, to), seen)
	}
	seen := FromPaths(catalogue, heldOut, 0, duration)
	score := func(predicted []float64, perSecond mean) Score {
		return Score{Whole: mean{}.with(predicted, seen).value(), PerSecond: perSecond.value()}
	}
	result.Latitude, result.Learned = score(byLatitude, latitudeMean), score(learned, learnedMean)
	if panorama != nil {
		result.Choquet, result.Fused = &choquet, new(score(fused, fusedMean))
	}
	return result, nil
}
