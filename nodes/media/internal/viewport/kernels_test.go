package viewport

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

func withKernels(k kernels, work func()) {
	defer func(before kernels) { active = before }(active)
	active = k
	work()
}

func noise(random *rand.Rand, count int, values ...uint8) []uint8 {
	samples := make([]uint8, count)
	for i := range samples {
		samples[i] = uint8(random.Uint32())
		if len(values) > 0 {
			samples[i] = values[random.IntN(len(values))]
		}
	}
	return samples
}

// Whole buffers are compared, so a write beyond the wanted samples shows too.
func TestVectorKernelsEqualPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 1000 {
		count := random.IntN(70) + round%50/49*(450+random.IntN(700))
		source := picture.Plane{Width: 2 + random.IntN(20), Height: 2 + random.IntN(20)}
		source.Stride = source.Width + random.IntN(3)
		source.Pix = noise(random, (source.Height-1)*source.Stride+source.Width)
		var at places
		at.resize(count)
		for i := range count {
			at.us[i], at.vs[i] = random.Int32N(26*one)-2*one, random.Int32N(26*one)-2*one
			switch random.IntN(8) {
			case 0:
				at.us[i], at.vs[i] = int32(random.Uint32()), int32(random.Uint32())
			case 1:
				at.us[i], at.vs[i] = at.us[i]&^(one/2-1), at.vs[i]&^(one/2-1)
			}
		}
		a := arc{scaleU: 600 * one, offsetU: 300 * one, scaleV: -600 * one, offsetV: 99 * one}
		for i := range 3 {
			if random.IntN(5) > 0 {
				a.origin[i], a.step[i] = 200*random.Float32()-100, 4*random.Float32()-2
			}
		}
		before, other := noise(random, count+lanes), noise(random, count)
		held, seen := noise(random, count+lanes, empty, extended, covered), noise(random, count, 0, 254, covered, covered)
		run := func(k kernels) (bytes [4][]uint8, numbers [4][]int32) {
			bytes = [4][]uint8{slices.Clone(before), slices.Clone(before), slices.Clone(before), slices.Clone(held)}
			k.sample(bytes[0][:count], &source, at.us, at.vs)
			k.refine(bytes[1][:count], other)
			k.claim(bytes[2][:count], bytes[3], seen, at.us, at.vs, int32(source.Width)*one, int32(source.Height)*one)
			var located, ramped places
			located.resize(count)
			k.locate(located.us, located.vs, round, &a)
			corners := max(count, 1)
			ramped.resize(Cell * Cell * corners)
			k.ramp(ramped.us, ramped.vs, at.us[:corners], at.vs[:corners], Cell*corners-round%Cell)
			return bytes, [4][]int32{located.us, located.vs, ramped.us, ramped.vs}
		}
		gotBytes, gotNumbers := run(active)
		wantBytes, wantNumbers := run(portable)
		for i, name := range []string{"sample", "refine", "claim's wanted", "claim's blocks"} {
			if !slices.Equal(gotBytes[i], wantBytes[i]) {
				t.Fatalf("round %d, %s:\n%v, want\n%v", round, name, gotBytes[i], wantBytes[i])
			}
		}
		for i, name := range []string{"locate's us", "locate's vs", "ramp's luma", "ramp's chroma"} {
			if !slices.Equal(gotNumbers[i], wantNumbers[i]) {
				t.Fatalf("round %d, %s:\n%v, want\n%v", round, name, gotNumbers[i], wantNumbers[i])
			}
		}
	}
}

// Stored enhancements are differences from exactly these samples.
func TestEnlargeEqualsSampling(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for width := 4; width < 80; width += 2 {
		half, target := picture.New(width, 6), picture.New(2*width, 12)
		for _, plane := range picture.Planes(half) {
			copy(plane.Pix, noise(random, len(plane.Pix)))
		}
		for _, k := range []kernels{portable, active} {
			clear(target.Y)
			withKernels(k, func() { Enlarge(target, half) })
			for i, plane := range picture.Planes(target) {
				source := picture.Planes(half)[i]
				for at, got := range plane.Pix {
					x, y := int32(at%plane.Width), int32(at/plane.Width)
					var want [1]uint8
					samplePortable(want[:], &source, []int32{x*one/2 - one/4}, []int32{y*one/2 - one/4})
					if got != want[0] {
						t.Fatalf("from a width of %d, plane %d has %d at (%d, %d), want %d", width, i, got, x, y, want[0])
					}
				}
			}
		}
	}
}

func TestArctangentIsWithinItsStatedError(t *testing.T) {
	for step := -31415; step <= 31415; step++ {
		want := float64(step) / 1e4
		sin, cos := math.Sincos(want)
		if got := arctangent(float32(7*sin), float32(7*cos)); math.Abs(float64(got)-want) > 1.2e-5 {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
