package calibration

import (
	"math"

	"github.com/vremu/vremu/linkmodel/unit"
)

// terms is the amounts that a figure is a weighted sum of, or their weights.
type terms [5]float64

// areaTerms has a term in the side of a picture, since small pictures hold more detail per pixel than large ones.
func areaTerms(pixels float64) terms { return terms{1, pixels, math.Sqrt(pixels)} }

func (t terms) dot(other terms) (sum float64) {
	for i := range t {
		sum += float64(t[i] * other[i]) // the conversion forbids fusing, so that all processors agree
	}
	return sum
}

// fit returns the weights with the least squared relative error. Each row holds the terms of one point divided by its
// measured figure. No weight is negative, so more work never costs less, even far from the points.
func fit(rows []terms) (best terms) {
	least := math.Inf(1)
	// With so few terms, trying every subset is the simplest exact method.
	for subset := 1; subset < 1<<len(best); subset++ {
		weights, ok := leastSquares(rows, subset)
		var squares float64
		for _, row := range rows {
			miss := weights.dot(row) - 1
			squares += float64(miss * miss)
		}
		if ok && squares < least-1e-12 {
			best, least = weights, squares
		}
	}
	return best
}

// leastSquares solves the normal equations for the terms whose bits are set in subset. It fails if those terms depend
// on each other, or a weight is negative.
func leastSquares(rows []terms, subset int) (weights terms, ok bool) {
	var matrix [len(weights)]terms
	var diagonal terms
	for i := range matrix {
		if subset>>i&1 == 0 {
			matrix[i][i] = 1
			continue
		}
		for _, row := range rows {
			weights[i] += row[i]
			for j := range row {
				matrix[i][j] += float64(row[i] * row[j] * float64(subset>>j&1))
			}
		}
		diagonal[i] = matrix[i][i]
	}
	for i := range matrix {
		if matrix[i][i] <= 1e-9*diagonal[i] {
			return weights, false
		}
		for other := range matrix {
			if factor := matrix[other][i] / matrix[i][i]; other != i {
				weights[other] -= float64(factor * weights[i])
				for j := range matrix {
					matrix[other][j] -= float64(factor * matrix[i][j])
				}
			}
		}
	}
	for i := range weights {
		weights[i] /= matrix[i][i]
		if weights[i] < 0 {
			return weights, false
		}
	}
	return weights, true
}

type fitPoint struct {
	terms    terms
	measured float64
	check    *Check
}

// fitAndCheck fits the points that are not held out, and sets the error of all.
func fitAndCheck(points []fitPoint) terms {
	var rows []terms
	for _, point := range points {
		for i := range point.terms {
			point.terms[i] /= point.measured
		}
		if !point.check.HeldOut {
			rows = append(rows, point.terms)
		}
	}
	weights := fit(rows)
	for _, point := range points {
		point.check.FitError = unit.Fraction(math.Round(1000*(weights.dot(point.terms)/point.measured-1)) / 1000)
	}
	return weights
}
