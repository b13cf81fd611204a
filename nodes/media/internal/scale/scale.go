// Package scale resizes pictures with a separable Catmull-Rom filter, widened by the ratio so that it does not alias.
package scale

import (
	"image"
	"math"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Scaler keeps its filters and buffers between frames. The zero value is ready. Not safe for concurrent use.
type Scaler struct {
	filters map[[2]int]filter // by source and target length
	sums    []int16
}

// filter gives each target sample as a weighted sum of taps consecutive source samples.
type filter struct {
	taps    int
	pitch   int   // between two samples' weights: taps, rounded up to [lanes] with zeros
	first   []int // never falls
	weights []int16
}

func (f filter) weightsOf(sample int) []int16 { return f.weights[sample*f.pitch:][:f.taps] }

// Scale fills target with source. Pixel centres are aligned, as in ffmpeg's scale filter.
func (s *Scaler) Scale(target, source *image.YCbCr) {
	from := picture.Planes(source)
	for i, to := range picture.Planes(target) {
		s.plane(to, from[i])
	}
}

func (s *Scaler) plane(target, source picture.Plane) {
	across, down := s.filter(source.Width, target.Width), s.filter(source.Height, target.Height)
	if len(s.sums) < source.Width+lanes {
		s.sums = make([]int16, source.Width+lanes)
	}
	for y := range target.Height {
		active.down(s.sums[:source.Width], source, down.first[y], down.weightsOf(y))
		active.across(target.Row(y), s.sums, across)
	}
}

func (s *Scaler) filter(from, to int) filter {
	f, ok := s.filters[[2]int{from, to}]
	if !ok {
		if s.filters == nil {
			s.filters = map[[2]int]filter{}
		}
		f = newFilter(from, to)
		s.filters[[2]int{from, to}] = f
	}
	return f
}

func newFilter(from, to int) filter {
	ratio := float64(from) / float64(to)
	width := max(ratio, 1)
	f := filter{taps: min(int(math.Ceil(4*width)), from), first: make([]int, to)}
	f.pitch = (f.taps + lanes - 1) / lanes * lanes
	f.weights = make([]int16, to*f.pitch)
	exact := make([]float64, f.taps)
	for i := range to {
		centre := (float64(i)+0.5)*ratio - 0.5
		f.first[i] = min(max(int(math.Floor(centre-2*width))+1, 0), from-f.taps)
		var total float64
		for tap := range exact {
			exact[tap] = catmullRom((float64(f.first[i]+tap) - centre) / width)
			total += exact[tap]
		}
		// Rounding the running sum makes the weights add up to exactly one.
		var running float64
		var given int32
		for tap, weight := range exact {
			running += weight
			rounded := int32(math.Round(running / total * (1 << weightBits)))
			f.weightsOf(i)[tap] = int16(rounded - given)
			given = rounded
		}
	}
	return f
}

func catmullRom(x float64) float64 {
	x = math.Abs(x)
	switch {
	case x < 1:
		return (1.5*x-2.5)*x*x + 1
	case x < 2:
		return ((-0.5*x+2.5)*x-4)*x + 2
	}
	return 0
}
