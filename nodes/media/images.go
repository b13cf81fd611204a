package media

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/dibr"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// SynthesiseImages returns the view half way between two rectified views of one size. A disparity map gives, for
// each pixel of its view, the full left-to-right disparity in pixels as grey / scale; grey 0 is unknown. Grey runs
// to 65535 in an [image.Gray16] and to 255 in any other image.
func SynthesiseImages(left, right, leftDisparity, rightDisparity image.Image, scale float64) (*image.YCbCr, error) {
	references, err := imageReferences(left, right, leftDisparity, rightDisparity, scale)
	if err != nil {
		return nil, err
	}
	middle := picture.New(left.Bounds().Dx(), left.Bounds().Dy())
	new(dibr.Synthesiser).Synthesise(middle, references[0], references[1], dibr.Horizontal)
	return middle, nil
}

// TimeSynthesis measures the CPU time that a node would take for the view of [SynthesiseImages], with JPEG at quality
// 80: to decode both references with their depth, to run the kernel, and to encode the view. Each is a mean over at
// least one job, after one that warms up.
func TimeSynthesis(left, right, leftDisparity, rightDisparity image.Image, scale float64) (
	decode, kernel, encode time.Duration, err error,
) {
	const quality, length = 80, 50 * time.Millisecond
	references, err := imageReferences(left, right, leftDisparity, rightDisparity, scale)
	if err != nil {
		return 0, 0, 0, err
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	w := newWorkspace(Config{Quality: quality})
	job, err := w.synthesisJob(references)
	if err == nil {
		err = job()
	}
	w.decodeCPU, w.encodeCPU = 0, 0
	var total, jobs time.Duration
	for start := w.cpu(); err == nil && total < length; jobs++ {
		err = job()
		total = w.cpu() - start
	}
	if err != nil {
		return 0, 0, 0, err
	}
	return w.decodeCPU / jobs, (total - w.decodeCPU - w.encodeCPU) / jobs, w.encodeCPU / jobs, nil
}

// synthesisJob encodes references, and returns the work that makes an encoded view from those bytes.
func (w *Workspace) synthesisJob(references []dibr.Reference) (job func() error, err error) {
	var textures, depths [2][]byte
	for i, reference := range references {
		texture, textureErr := w.encodeTexture(reference.Texture)
		depth, depthErr := w.encodeDepth(reference.Depth)
		if err := cmp.Or(textureErr, depthErr); err != nil {
			return nil, err
		}
		textures[i], depths[i] = slices.Clone(texture), slices.Clone(depth)
	}
	width, height := references[0].Depth.Width, references[0].Depth.Height
	middle := picture.New(width, height)
	return func() error {
		for i := range references {
			texture, textureErr := w.decodeTexture(i, textures[i], width, height)
			depth, depthErr := w.decodeDepth(i, depths[i], width, height)
			if err := cmp.Or(textureErr, depthErr); err != nil {
				return err
			}
			references[i].Texture, references[i].Depth = texture, depth
		}
		w.synthesiser.Synthesise(middle, references[0], references[1], dibr.Horizontal)
		_, err := w.encodeTexture(middle)
		return err
	}, nil
}

// imageReferences checks the arguments of [SynthesiseImages], and returns the left and the right reference.
func imageReferences(left, right, leftDisparity, rightDisparity image.Image, scale float64) ([]dibr.Reference, error) {
	size := left.Bounds().Size()
	if min(size.X, size.Y) < 1 {
		return nil, fmt.Errorf("the left view is empty: %dx%d", size.X, size.Y)
	}
	names := [...]string{"right view", "left disparity map", "right disparity map"}
	for i, other := range [...]image.Image{right, leftDisparity, rightDisparity} {
		if got := other.Bounds().Size(); got != size {
			return nil, fmt.Errorf("the %s is %dx%d, but the left view is %dx%d", names[i], got.X, got.Y, size.X, size.Y)
		}
	}
	if !(scale > 0) || math.IsInf(scale, 0) {
		return nil, fmt.Errorf("the scale is %g: it must be positive, in grey levels per pixel of disparity", scale)
	}
	var greys [2][]uint16
	var brightest uint16
	for i, disparity := range [...]image.Image{leftDisparity, rightDisparity} {
		grey, highest, err := readGrey(disparity)
		if err != nil {
			return nil, fmt.Errorf("the %s %w", names[i+1], err)
		}
		greys[i], brightest = grey, max(brightest, highest)
	}
	greyPerLevel := max(float64(brightest)/255, 1)
	parallax := greyPerLevel / scale / 2
	if widest := float64(brightest) / scale; widest > float64(2*size.X) || parallax > dibr.MaxParallax {
		return nil, fmt.Errorf("at scale %g disparities reach %.0f pixels, too many for views %d wide: raise the scale",
			scale, widest, size.X)
	}
	return []dibr.Reference{
		{Texture: ToYCbCr(left), Depth: depthLevels(greys[0], size, greyPerLevel), Parallax: -parallax},
		{Texture: ToYCbCr(right), Depth: depthLevels(greys[1], size, greyPerLevel), Parallax: parallax},
	}, nil
}

// readGrey returns a disparity map's values row by row, and the highest. Its errors follow the map's name.
func readGrey(disparity image.Image) (greys []uint16, highest uint16, err error) {
	// JPEG leaves a little colour in a grey picture.
	const mostColour = 8 << 8
	bounds := disparity.Bounds()
	greys = make([]uint16, 0, bounds.Dx()*bounds.Dy())
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			pixel := disparity.At(x, y)
			r, g, b, _ := pixel.RGBA()
			if max(r, g, b)-min(r, g, b) > mostColour {
				return nil, 0, fmt.Errorf("has colour at pixel (%d, %d): it must be grey", x, y)
			}
			if _, deep := pixel.(color.Gray16); !deep {
				g >>= 8
			}
			greys, highest = append(greys, uint16(g)), max(highest, uint16(g))
		}
	}
	if highest == 0 {
		return nil, 0, fmt.Errorf("is black throughout %dx%d pixels, and grey 0 means unknown", bounds.Dx(), bounds.Dy())
	}
	return greys, highest, nil
}

func depthLevels(greys []uint16, size image.Point, greyPerLevel float64) picture.Plane {
	depth := picture.NewPlane(size.X, size.Y)
	for i, grey := range greys {
		if grey > 0 {
			depth.Pix[i] = uint8(max(math.Round(float64(grey)/greyPerLevel), 1))
		}
	}
	dibr.GuessUnknown(depth)
	return depth
}

// ToYCbCr returns a copy of any image as full-range BT.601 4:2:0, the form that [PSNR] compares.
func ToYCbCr(source image.Image) *image.YCbCr {
	bounds := source.Bounds()
	if p, ok := source.(*image.YCbCr); ok && p.SubsampleRatio == image.YCbCrSubsampleRatio420 && bounds.Min == image.Pt(0, 0) {
		return picture.Clone(p)
	}
	target := picture.New(bounds.Dx(), bounds.Dy())
	for top := 0; top < bounds.Dy(); top += 2 {
		for left := 0; left < bounds.Dx(); left += 2 {
			var cb, cr, count int
			for y := top; y < min(top+2, bounds.Dy()); y++ {
				for x := left; x < min(left+2, bounds.Dx()); x++ {
					pixel := color.YCbCrModel.Convert(source.At(bounds.Min.X+x, bounds.Min.Y+y)).(color.YCbCr)
					target.Y[target.YOffset(x, y)] = pixel.Y
					cb, cr, count = cb+int(pixel.Cb), cr+int(pixel.Cr), count+1
				}
			}
			at := target.COffset(left, top)
			target.Cb[at], target.Cr[at] = uint8((cb+count/2)/count), uint8((cr+count/2)/count)
		}
	}
	return target
}
