// Package scale resizes pictures with a separable Catmull-Rom filter, widened by the ratio so that it does not alias.
package scale

import (
	"image"
	"math"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// weightBits is the precision of a filter's weights.
const weightBits = 14

// Scaler keeps its filters and buffers between frames. The zero value is ready. Not safe for concurrent use.
type Scaler struct {
	filters map[[2]int]filter // by source and target length
	sums    []int32
}

// filter gives each target sample as a weighted sum of taps consecutive source samples.
type filter struct {
	taps    int
	first   []int
	weights []int32
}

// Scale fills target with source. Pixel centres are aligned, as in ffmpeg's scale filter.
func (s *Scaler) Scale(target, source *image.YCbCr) {
	from := picture.Planes(source)
	for i, to := range picture.Planes(target) {
		s.plane(to, from[i])
	}
}

func (s *Scaler) plane(target, source picture.Plane) {
	// Bits of the vertical pass that are dropped so that the horizontal pass fits 32 bits.
	const dropped = 8
	const final = 2*weightBits - dropped
	across, down := s.filter(source.Width, target.Width), s.filter(source.Height, target.Height)
	if len(s.sums) < source.Width {
		s.sums = make([]int32, source.Width)
	}
	sums := s.sums[:source.Width]
	for y := range target.Height {
		clear(sums)
		weights, top := down.weights[y*down.taps:][:down.taps], down.first[y]
		for ; len(weights) >= 3; weights, top = weights[3:], top+3 {
			w0, w1, w2 := weights[0], weights[1], weights[2]
			r0, r1, r2 := source.Row(top)[:len(sums)], source.Row(top + 1)[:len(sums)], source.Row(top + 2)[:len(sums)]
			for x := range sums {
				sums[x] += w0*int32(r0[x]) + w1*int32(r1[x]) + w2*int32(r2[x])
			}
		}
		for tap, weight := range weights {
			for x, sample := range source.Row(top + tap)[:len(sums)] {
				sums[x] += weight * int32(sample)
			}
		}
		row := target.Row(y)
		for x, first := range across.first[:len(row)] {
			weights := across.weights[x*across.taps:][:across.taps]
			sum := int32(1 << (final - 1))
			for tap, column := range sums[first:][:len(weights)] {
				sum += weights[tap] * (column >> dropped)
			}
			row[x] = uint8(min(max(sum>>final, 0), 255))
		}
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
		for _, weight := range exact {
			running += weight
			rounded := int32(math.Round(running / total * (1 << weightBits)))
			f.weights, given = append(f.weights, rounded-given), rounded
		}
	}
	return f
}

func catmullRom(x float64) float64 {
	switch x = math.Abs(x); {
	case x < 1:
		return (1.5*x-2.5)*x*x + 1
	case x < 2:
		return ((-0.5*x+2.5)*x-4)*x + 2
	}
	return 0
}
