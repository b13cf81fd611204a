package reproduce

import (
	"math"
	"slices"
)

// Verdict is what the rule makes of a claim.
type Verdict string

// The verdicts.
const (
	Holds         Verdict = "holds"
	DirectionOnly Verdict = "holds in direction only"
	DoesNotHold   Verdict = "does not hold"
	Untestable    Verdict = "cannot be tested"
)

// rule is rule.yaml, which states it in words.
type rule struct {
	LeastEffect     float64
	EffectTolerance float64
	ValueTolerance  float64
}

type form string

const (
	plainValue form = "value"
	ratio      form = "ratio"
	difference form = "difference"
)

// neutral is the figure of two equal things.
func (f form) neutral() float64 {
	if f == ratio {
		return 1
	}
	return 0
}

// target is the paper's figure. Exactly one field is set.
type target struct {
	About *float64
	Above *float64
	Below *float64
}

// sample is a figure at each seed.
type sample struct {
	seeds []float64
	// scale is what an effect is small against: the baseline's size for a difference, and 1 for a ratio.
	scale float64
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// rounding keeps a figure that is exactly on a limit from falling off it.
const rounding = 1e-12

func (r rule) judge(f form, want target, got sample) Verdict {
	figure, neutral := mean(got.seeds), f.neutral()
	var met, directed bool
	var sign float64
	switch {
	case want.Above != nil:
		met, directed, sign = figure >= *want.Above-rounding, *want.Above >= neutral, 1
	case want.Below != nil:
		met, directed, sign = figure <= *want.Below+rounding, *want.Below <= neutral, -1
	default:
		effect, tolerance := *want.About-neutral, r.EffectTolerance
		if f == plainValue {
			tolerance = r.ValueTolerance
		}
		met = math.Abs(figure-*want.About) <= tolerance*math.Abs(effect)+rounding
		directed, sign = true, math.Copysign(1, effect)
	}
	directed = directed && f != plainValue
	dissent := slices.ContainsFunc(got.seeds, func(seed float64) bool { return sign*(seed-neutral) <= 0 })
	switch {
	case directed && (dissent || sign*(figure-neutral) < r.LeastEffect*got.scale-rounding):
		return DoesNotHold
	case met:
		return Holds
	case directed:
		return DirectionOnly
	}
	return DoesNotHold
}
