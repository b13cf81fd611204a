package saliency

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Choquet fuses the two features by a Choquet integral with a signed measure.
type Choquet struct {
	Offset float64 `json:"offset"`
	// The measure of each feature alone, and of the two together.
	Contrast float64 `json:"contrast"`
	Latitude float64 `json:"latitude"`
	Both     float64 `json:"both"`
}

// terms returns what multiplies each field of a Choquet.
func (f Feature) terms() []float64 {
	return []float64{1, max(f.Contrast-f.Latitude, 0), max(f.Latitude-f.Contrast, 0), min(f.Contrast, f.Latitude)}
}

// Fit returns the integral that is nearest to the popularity by least squares. Where the features leave it open, as
// those of a blank picture do, it is the one with the smallest measure.
func Fit(features []Feature, popularity []float64) (Choquet, error) {
	if len(features) == 0 || len(features) != len(popularity) {
		return Choquet{}, fmt.Errorf("cannot fit the features of %d tiles to the popularity of %d",
			len(features), len(popularity))
	}
	terms := mat.NewDense(len(features), 4, nil)
	for tile, feature := range features {
		terms.SetRow(tile, feature.terms())
	}
	var svd mat.SVD
	if sum := mat.Sum(terms) + floats.Sum(popularity); math.IsNaN(sum) || math.IsInf(sum, 0) || !svd.Factorize(terms, mat.SVDThin) {
		return Choquet{}, errors.New("cannot fit features or popularity that are not finite")
	}
	var fit mat.VecDense
	svd.SolveVecTo(&fit, mat.NewVecDense(len(popularity), popularity), svd.Rank(1e-9))
	return Choquet{Offset: fit.AtVec(0), Contrast: fit.AtVec(1), Latitude: fit.AtVec(2), Both: fit.AtVec(3)}, nil
}

// Predict returns the chance that each tile is in a viewport: the integral, held between 0 and 1.
func (c Choquet) Predict(features []Feature) []float64 {
	chances := make([]float64, len(features))
	for tile, feature := range features {
		chances[tile] = min(max(floats.Dot(feature.terms(), []float64{c.Offset, c.Contrast, c.Latitude, c.Both}), 0), 1)
	}
	return chances
}
