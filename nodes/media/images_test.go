package media_test

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/media"
)

func TestMiddleburyQuality(t *testing.T) {
	for _, test := range []struct {
		scene        string
		scale, floor float64
	}{{"Art", 2, 33.5}, {"Books", 2, 36.3}, {"teddy", 4, 32.7}} {
		t.Run(test.scene, func(t *testing.T) {
			t.Parallel()
			read := func(name string) image.Image {
				file, err := os.Open(testenv.File(t, "data/multiview/"+test.scene+"/"+name+".png"))
				if err != nil {
					t.Fatal(err)
				}
				defer file.Close()
				picture, err := png.Decode(file)
				if err != nil {
					t.Fatal(err)
				}
				return picture
			}
			middle, err := media.SynthesiseImages(read("view1"), read("view5"), read("disp1"), read("disp5"), test.scale)
			if err != nil {
				t.Fatal(err)
			}
			psnr := media.PSNR(middle, media.ToYCbCr(read("view3")))
			t.Logf("%.2f dB", psnr)
			if !(psnr >= test.floor) {
				t.Errorf("want at least %.1f dB", test.floor)
			}
		})
	}
}

// flat is an image of one colour, of odd size and away from the origin.
type flat struct{ *image.Uniform }

func (flat) Bounds() image.Rectangle { return image.Rect(5, 3, 42, 12) }

func flatImage(c color.Color) image.Image { return flat{image.NewUniform(c)} }

// poster is a flat, patterned wall seen from shift pixels to the right.
func poster(shift int) image.Image {
	picture := image.NewGray(flat{}.Bounds())
	for i := range picture.Pix {
		x := i%picture.Stride + shift + 10
		picture.Pix[i] = uint8(x * x * (1 + i/picture.Stride))
	}
	return picture
}

func TestImagesOfAFlatWallGiveTheExactMiddle(t *testing.T) {
	for scale, grey := range map[float64]color.Color{4: color.Gray{Y: 24}, 256: color.Gray16{Y: 6 * 256}} {
		middle, err := media.SynthesiseImages(poster(-3), poster(3), flatImage(grey), flatImage(grey), scale)
		if err != nil {
			t.Fatal(err)
		}
		if psnr := media.PSNR(middle, media.ToYCbCr(poster(0))); !math.IsInf(psnr, 1) {
			t.Errorf("disparity as %T gives %.1f dB", grey, psnr)
		}
	}
}

func TestBadImagesAreRefused(t *testing.T) {
	grey := flatImage(color.Gray{Y: 24})
	for text, test := range map[string]struct {
		disparity image.Image
		scale     float64
	}{
		"right disparity map is 4x4": {image.NewGray(image.Rect(0, 0, 4, 4)), 4},
		"must be grey":               {flatImage(color.RGBA{R: 200, A: 255}), 4},
		"black throughout":           {flatImage(color.Black), 4},
		"scale is 0":                 {grey, 0},
		"scale is NaN":               {grey, math.NaN()},
		"raise the scale":            {grey, 0.25},
	} {
		_, err := media.SynthesiseImages(poster(0), poster(0), grey, test.disparity, test.scale)
		wantError(t, err, text)
	}
}

func TestToYCbCrCopiesPlanesAsItWouldPixels(t *testing.T) {
	whole := image.NewYCbCr(image.Rect(0, 0, 12, 10), image.YCbCrSubsampleRatio420)
	for _, plane := range [][]uint8{whole.Y, whole.Cb, whole.Cr} {
		for i := range plane {
			plane[i] = uint8(37 * i)
		}
	}
	for _, bounds := range []image.Rectangle{whole.Rect, image.Rect(0, 0, 7, 5), image.Rect(1, 3, 8, 8), {}} {
		part := whole.SubImage(bounds)
		got, want := media.ToYCbCr(part), media.ToYCbCr(struct{ image.Image }{part})
		if !reflect.DeepEqual(got, want) || len(got.Y) > 0 && &got.Y[0] == &whole.Y[0] {
			t.Errorf("%v: got %v, want a copy that is %v", bounds, got, want)
		}
	}
}
