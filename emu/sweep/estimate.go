package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a figure over seeds.
type Estimate struct {
	// N counts the runs behind it, or the pairs of runs.
	N    int
	Mean float64
	// Interval is nil if the runs give none, as one run does.
	Interval *Interval
}

// Interval is a 95% confidence interval.
type Interval struct{ Low, High float64 }

// studentT is the two-sided 95% point for n observations.
func studentT(n int) float64 { return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) }

func meanOf(values []float64) (Estimate, bool) {
	n := len(values)
	if n == 0 {
		return Estimate{}, false
	}
	estimate := Estimate{N: n, Mean: stat.Mean(values, nil)}
	if n > 1 {
		half := studentT(n) * math.Sqrt(max(stat.Variance(values, nil), 0)/float64(n))
		estimate.Interval = &Interval{estimate.Mean - half, estimate.Mean + half}
	}
	return estimate, true
}

func differenceOf(a, b []float64) (Estimate, bool) {
	differences := slices.Clone(a)
	for i := range differences {
		differences[i] -= b[i]
	}
	return meanOf(differences)
}

// ratioOf gives the ratio of the means of paired values. Its interval is Fieller's: the ratios r for which the
// interval of a - r·b holds zero. That is unbounded if b's own interval holds zero.
func ratioOf(a, b []float64) (Estimate, bool) {
	n := len(a)
	if n == 0 || stat.Mean(b, nil) == 0 {
		return Estimate{}, false
	}
	meanA, meanB := stat.Mean(a, nil), stat.Mean(b, nil)
	estimate := Estimate{N: n, Mean: meanA / meanB}
	if n == 1 {
		return estimate, true
	}
	k := studentT(n) * studentT(n) / float64(n)
	square, cross := meanB*meanB-k*stat.Variance(b, nil), meanA*meanB-k*stat.Covariance(a, b, nil)
	if square > 0 {
		root := math.Sqrt(max(cross*cross-square*(meanA*meanA-k*stat.Variance(a, nil)), 0))
		estimate.Interval = &Interval{min((cross-root)/square, estimate.Mean), max((cross+root)/square, estimate.Mean)}
	}
	return estimate, true
}
