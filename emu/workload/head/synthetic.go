package head

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// habit is one scale of movement. Its time is cut into slots; in each the head rests, moves smoothly to a new offset,
// and rests again. Offsets are independent draws, so any slot can be had without the others.
type habit struct {
	slot float64 // seconds, at the natural speed
	// The move takes a share of the slot that is uniform between these.
	quickest, slowest float64
	// deviation is the standard deviation of each of the axes.
	deviation axes
}

// axes are yaw, pitch and roll in degrees, then x, y and z in metres.
type axes [6]float64

// habits add up to a pose: what the viewer attends to, glances around it, and unsteadiness. docs/viewers.md says
// what they were fitted to.
var habits = [...]habit{
	{slot: 12, quickest: 0.12, slowest: 0.5, deviation: axes{76, 12, 2, 0.025, 0.008, 0.025}},
	{slot: 2.3, quickest: 0.25, slowest: 0.8, deviation: axes{22, 11, 2, 0.01, 0.004, 0.01}},
	{slot: 0.7, quickest: 0.7, slowest: 1, deviation: axes{1.5, 2, 0.5}},
}

// naturalSpeed is the root mean square of the yaw speed that the habits give, in degrees a second.
var naturalSpeed = func() float64 {
	const easeSquared = 10.0 / 7 // the mean square of the slope of ease
	var sum float64
	for _, h := range habits {
		meanInverseShare := math.Log(h.slowest/h.quickest) / (h.slowest - h.quickest)
		sum += 2 * h.deviation[0] * h.deviation[0] * easeSquared * meanInverseShare / (h.slot * h.slot)
	}
	return math.Sqrt(sum)
}()

// distribution is evenly spaced quantiles, scaled to a variance of 1.
type distribution [1 << drawBits]float64

var (
	laplace = newDistribution(func(u float64) float64 { return math.Copysign(math.Log(1-math.Abs(u)), u) })
	// cubic has a sharp peak and wide shoulders: viewers face the centre, or else almost anywhere.
	cubic = newDistribution(func(u float64) float64 { return u * u * u })
	// distributions are those of the axes.
	distributions = [len(axes{})]*distribution{cubic, laplace, laplace, laplace, laplace, laplace}
)

// newDistribution takes an odd quantile function on (-1, 1).
func newDistribution(quantile func(u float64) float64) *distribution {
	var d distribution
	for i := range d {
		d[i] = quantile(float64(2*i+1)/float64(len(d)) - 1)
	}
	floats.Scale(math.Sqrt(float64(len(d)))/floats.Norm(d[:], 2), d[:])
	return &d
}

// drawBits lets one 64-bit hash give a draw for each of the axes.
const drawBits = 10

type synthetic struct {
	pace   float64
	keys   [len(habits)]uint64
	phases [len(habits)]float64
}

// Synthetic returns the modelled viewer that the seed and the name identify. It favours the picture's centre and the
// horizon. Speed is the root mean square of its yaw speed: it sets how fast the head moves, not where it looks.
func Synthetic(seed uint64, name string, speed unit.DegreesPerSecond) Path {
	source := random.Stream(seed, "head", name)
	s := &synthetic{pace: float64(speed) / naturalSpeed}
	for i := range habits {
		s.keys[i], s.phases[i] = source.Uint64(), source.Float64()
	}
	return s
}

func (s *synthetic) At(t time.Duration) content.Pose {
	seconds := t.Seconds() * s.pace
	var sum axes
	for i := range habits {
		h := &habits[i]
		slots := seconds/h.slot + s.phases[i]
		slot := math.Floor(slots)
		number := uint64(int64(slot))
		from, to, timing := hash(s.keys[i], 2*number), hash(s.keys[i], 2*number+2), hash(s.keys[i], 2*number+1)
		share := h.quickest + (h.slowest-h.quickest)*float64(uint32(timing))/(1<<32)
		start := (1 - share) * float64(timing>>32) / (1 << 32)
		done := ease((slots - slot - start) / share)
		for axis, draws := range distributions {
			before, after := draws[from%(1<<drawBits)], draws[to%(1<<drawBits)]
			sum[axis] += h.deviation[axis] * (before + done*(after-before))
			from, to = from>>drawBits, to>>drawBits
		}
	}
	return content.Pose{
		Yaw:   content.Degrees(sum[0] - 360*math.Round(sum[0]/360)),
		Pitch: content.Degrees(min(max(sum[1], -90), 90)),
		Roll:  content.Degrees(sum[2]),
		X:     unit.Metres(sum[3]), Y: unit.Metres(sum[4]), Z: unit.Metres(sum[5]),
	}
}

// ease is the path of least jerk from 0 to 1.
func ease(x float64) float64 {
	x = min(max(x, 0), 1)
	return x * x * x * (10 + x*(6*x-15))
}

// hash returns the output of SplitMix64 at a place in the stream that key starts.
func hash(key, place uint64) uint64 {
	z := key + place*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
