package scale

import (
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/image/draw"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// The source is noise, on which any aliasing or shift would show.
func TestScaleAgreesWithAnIndependentCatmullRom(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	grey := func(p picture.Plane) *image.Gray {
		return &image.Gray{Pix: p.Pix, Stride: p.Stride, Rect: image.Rect(0, 0, p.Width, p.Height)}
	}
	var scaler Scaler
	for trial := range 30 {
		source := picture.New(16+2*random.IntN(50), 16+2*random.IntN(30))
		target := picture.New(16+2*random.IntN(20), 16+2*random.IntN(10))
		for _, plane := range picture.Planes(source) {
			for i := range plane.Pix {
				plane.Pix[i] = uint8(random.Uint32())
			}
		}
		scaler.Scale(target, source)
		for p, got := range picture.Planes(target) {
			from, want := grey(picture.Planes(source)[p]), grey(picture.NewPlane(got.Width, got.Height))
			draw.CatmullRom.Scale(want, want.Rect, from, from.Rect, draw.Src, nil)
			for i, sample := range got.Pix {
				if difference := int(sample) - int(want.Pix[i]); difference < -1 || difference > 1 {
					t.Fatalf("trial %d, %v to %v: sample %d is %d, want %d",
						trial, from.Rect, want.Rect, i, sample, want.Pix[i])
				}
			}
		}
	}
}

func TestVectorKernelsEqualPortableOnes(t *testing.T) {
	random, vector := rand.New(rand.NewPCG(5, 6)), active
	defer func() { active = vector }()
	var scaler Scaler
	for range 300 {
		source := picture.New(1+random.IntN(120), 1+random.IntN(60))
		for _, plane := range picture.Planes(source) {
			for i := range plane.Pix {
				plane.Pix[i] = uint8(255 * random.IntN(2)) // which overshoots most
			}
		}
		got := picture.New(1+random.IntN(70), 1+random.IntN(30))
		want := picture.Clone(got)
		active = vector
		scaler.Scale(got, source)
		active = portable
		scaler.Scale(want, source)
		if !slices.Equal(slices.Concat(got.Y, got.Cb, got.Cr), slices.Concat(want.Y, want.Cb, want.Cr)) {
			t.Fatalf("the kernels differ from %v to %v", source.Rect, got.Rect)
		}
	}
}
