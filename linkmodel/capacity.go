package linkmodel

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Capacity is a curve: how many bytes a transmitter that never rests has sent by each instant. A link keeps its
// place on the curve, so rounding does not add up and idle time earns no credit. Values must be comparable.
type Capacity interface {
	// BytesBy returns the height of the curve at t.
	BytesBy(t time.Duration) float64
	// TimeOf returns the first instant at which the curve reaches bytes, or [Never].
	TimeOf(bytes float64) time.Duration
	// Mean returns the long-run rate.
	Mean() unit.Rate
}

// Constant is a fixed rate. A rate of zero is an outage, in which packets wait.
type Constant unit.Rate

// BytesBy implements [Capacity].
func (c Constant) BytesBy(t time.Duration) float64 {
	return float64(c) * float64(t) / (8 * float64(time.Second))
}

// TimeOf implements [Capacity].
func (c Constant) TimeOf(bytes float64) time.Duration {
	return CeilNanoseconds(bytes * 8 * float64(time.Second) / float64(c))
}

// Mean implements [Capacity].
func (c Constant) Mean() unit.Rate { return unit.Rate(c) }

// CeilNanoseconds rounds a time up to a whole nanosecond, ignoring floating-point noise. Overflow gives [Never].
func CeilNanoseconds(nanoseconds float64) time.Duration {
	const noise = 1e-3
	if !(nanoseconds < float64(Never/2)) {
		return Never
	}
	return time.Duration(math.Ceil(nanoseconds - noise))
}
