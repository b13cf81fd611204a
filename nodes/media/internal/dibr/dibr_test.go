package dibr

import (
	"bytes"
	"image"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scene"
)

func withKernels(k kernels, work func()) {
	defer func(saved kernels) { active = saved }(active)
	active = k
	work()
}

func equal(a, b *image.YCbCr) bool {
	return bytes.Equal(a.Y, b.Y) && bytes.Equal(a.Cb, b.Cb) && bytes.Equal(a.Cr, b.Cr)
}

// randomReference has noise for texture, and for depth patches that are flat, rough or unknown.
func randomReference(random *rand.Rand, width, height int) Reference {
	r := Reference{Texture: picture.New(width, height), Depth: picture.NewPlane(width, height)}
	r.Parallax = random.NormFloat64() * []float64{0, 0.01, 0.03, 0.1, 0.5, 50}[random.IntN(6)]
	for _, plane := range picture.Planes(r.Texture) {
		for i := range plane.Pix {
			plane.Pix[i] = uint8(random.Uint32())
		}
	}
	for range 12 {
		patch := image.Rect(random.IntN(2*width)-width/2, random.IntN(2*height)-height/2,
			random.IntN(2*width)-width/2, random.IntN(2*height)-height/2).Intersect(r.Texture.Rect)
		level, roughness := max(random.IntN(300)-44, 0), []int{1, 1, 3, 256}[random.IntN(4)]
		for y := patch.Min.Y; y < patch.Max.Y; y++ {
			for x := patch.Min.X; x < patch.Max.X; x++ {
				r.Depth.Row(y)[x] = uint8(level + random.IntN(roughness))
			}
		}
	}
	return r
}

func TestKernelsEqualThePlainReference(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var reused Synthesiser // so that what one frame leaves in the buffers meets the next
	for trial := range 300 {
		width, height, axis := 1+random.IntN(100), 1+random.IntN(20), Axis(trial%2 == 0)
		if axis == Vertical {
			width, height = height, width
		}
		first, second := randomReference(random, width, height), randomReference(random, width, height)
		want := synthesisePlainly(first, second, axis)
		for name, k := range map[string]kernels{"portable": portable, "active": active} {
			got := picture.New(width, height)
			withKernels(k, func() { reused.Synthesise(got, first, second, axis) })
			if !equal(got, want) {
				t.Fatalf("trial %d: the %s kernels differ at %dx%d, vertical %t, parallaxes %g and %g",
					trial, name, width, height, axis, first.Parallax, second.Parallax)
			}
		}
	}
}

// stripe is a bright bar at level 12 before a dark wall at level 2, whose brightness is its own place.
func stripe(camera int) Reference {
	r := Reference{Texture: picture.New(96, 4), Depth: picture.NewPlane(96, 4), Parallax: float64(camera)}
	for i := range r.Depth.Pix {
		x := i % 96
		r.Texture.Y[i], r.Depth.Pix[i] = uint8(10+x+2*camera), 2
		if place := x + 12*camera; place >= 40 && place < 56 {
			r.Texture.Y[i], r.Depth.Pix[i] = 250, 12
		}
	}
	return r
}

func TestOcclusionAndHolesHaveTheKnownAnswer(t *testing.T) {
	want := stripe(0).Texture.Y[:96]
	synthesise := func(first, second int) []uint8 {
		got := picture.New(96, 4)
		new(Synthesiser).Synthesise(got, stripe(first), stripe(second), Horizontal)
		return got.Y[:96]
	}
	for x, got := range synthesise(-1, 1) {
		if outline := x >= 38 && x < 40 || x >= 56 && x < 58; !outline && got != want[x] {
			t.Errorf("between the references, pixel %d is %d, want %d", x, got, want[x])
		}
	}
	// The bar hides wall pixels 30 to 45 from the first reference, and 20 to 35 from the second.
	oneSided := synthesise(1, 2)
	for x := 30; x < 36; x++ {
		if oneSided[x] != want[28] {
			t.Errorf("hole pixel %d is %d, want %d from the wall beside it", x, oneSided[x], want[28])
		}
	}
}

func sceneReferences(width, height int, axis Axis) (references [2]Reference) {
	for i, metres := range [2]float64{-0.06, 0.06} {
		camera := scene.Camera{Right: metres}
		if axis == Vertical {
			camera = scene.Camera{Down: metres}
		}
		references[i].Texture, references[i].Depth = scene.New(1, 0).Render(camera, width, height)
		references[i].Parallax = scene.Parallax(-metres, width, height)
	}
	return references
}

func TestAFrameAllocatesNothing(t *testing.T) {
	var s Synthesiser
	r, target := sceneReferences(64, 36, Horizontal), picture.New(64, 36)
	if got := testing.AllocsPerRun(5, func() {
		s.Synthesise(target, r[0], r[1], Horizontal)
		s.Synthesise(target, r[0], r[1], Vertical)
	}); got != 0 {
		t.Errorf("%v allocations for two frames", got)
	}
}

// BenchmarkTargetDIBR wants x-reference to be at least 3. The reference is spared the turning of vertical frames.
func BenchmarkTargetDIBR(b *testing.B) {
	const width, height = 640, 360
	for _, axis := range []Axis{Horizontal, Vertical} {
		b.Run(map[Axis]string{Horizontal: "horizontal", Vertical: "vertical"}[axis], func(b *testing.B) {
			var s Synthesiser
			r, target := sceneReferences(width, height, axis), picture.New(width, height)
			peerInput, peerTarget := r, target
			if axis == Vertical {
				peerInput, peerTarget = [2]Reference{turnedReference(r[0]), turnedReference(r[1])}, turnedPicture(target)
			}
			peer := newPlain(peerInput[0].Depth.Width, peerInput[0].Depth.Height)
			kernel := func() { s.Synthesise(target, r[0], r[1], axis) }
			kernel()
			var fast, scalar, reference time.Duration
			for b.Loop() {
				fast += timed(kernel)
				scalar += timed(func() { withKernels(portable, kernel) })
				reference += timed(func() { peer.synthesise(peerTarget, peerInput[0], peerInput[1]) })
			}
			b.ReportMetric(float64(fast)/float64(b.N), "ns/op")
			b.ReportMetric(float64(width*height*b.N)/fast.Seconds()/1e6, "Mpixel/s")
			b.ReportMetric(float64(reference)/float64(fast), "x-reference")
			b.ReportMetric(float64(scalar)/float64(fast), "x-portable")
			if ratio := float64(reference) / float64(fast); ratio < 3 {
				b.Errorf("DIBR runs at %.1f times its plain reference; the target is 3", ratio)
			}
		})
	}
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}
