package jpeg

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	stdjpeg "image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scene"
)

var oddSizes = []image.Point{{1, 1}, {16, 16}, {17, 33}, {31, 15}, {50, 8}, {161, 91}}

func yard(size image.Point) *image.YCbCr {
	whole, _ := scene.New(1, 0).Render(scene.Camera{}, max(mcus(size.X), 4)*mcuSide, max(mcus(size.Y), 4)*mcuSide)
	return whole.SubImage(image.Rectangle{Max: size}).(*image.YCbCr)
}

// noise is black and white at random, which gives the longest codes and the largest coefficients.
func noise(size image.Point) *image.YCbCr {
	p, random := picture.New(size.X, size.Y), rand.New(rand.NewPCG(1, 2))
	for _, plane := range picture.Planes(p) {
		for i := range plane.Pix {
			plane.Pix[i] = uint8(255 * random.IntN(2))
		}
	}
	return p
}

func encode(t testing.TB, p *image.YCbCr, quality int) []byte {
	t.Helper()
	coded, err := NewEncoder(quality).Encode(p)
	if err != nil {
		t.Fatal(err)
	}
	return coded
}

func decode(t testing.TB, d *Decoder, coded []byte, size image.Point) *image.YCbCr {
	t.Helper()
	p, err := d.Decode(coded, size)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func stdEncode(t testing.TB, p image.Image, quality int) []byte {
	t.Helper()
	var coded bytes.Buffer
	if err := stdjpeg.Encode(&coded, p, &stdjpeg.Options{Quality: quality}); err != nil {
		t.Fatal(err)
	}
	return coded.Bytes()
}

func stdDecode(t testing.TB, coded []byte) *image.YCbCr {
	t.Helper()
	p, err := stdjpeg.Decode(bytes.NewReader(coded))
	if err != nil {
		t.Fatal(err)
	}
	return p.(*image.YCbCr)
}

// compare returns the largest difference between two pictures' samples, and the PSNR over all three planes.
func compare(a, b *image.YCbCr) (worst int, psnr float64) {
	var squares, count float64
	for i, plane := range picture.Planes(a) {
		other := picture.Planes(b)[i]
		for y := range plane.Height {
			for x, sample := range plane.Row(y) {
				difference := int(sample) - int(other.Row(y)[x])
				worst = max(worst, difference, -difference)
				squares += float64(difference * difference)
				count++
			}
		}
	}
	return worst, 10 * math.Log10(255*255*count/squares)
}

func ppm(p *image.YCbCr) []byte {
	data := fmt.Appendf(nil, "P6\n%d %d\n255\n", p.Rect.Dx(), p.Rect.Dy())
	for y := range p.Rect.Dy() {
		for x := range p.Rect.Dx() {
			c := p.YCbCrAt(x, y)
			r, g, b := color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
			data = append(data, r, g, b)
		}
	}
	return data
}

// turbo runs one of libjpeg-turbo's programs. They exit with an error after any warning about their input.
func turbo(t testing.TB, program string, input []byte, arguments ...string) []byte {
	t.Helper()
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), testenv.Tool(t, program), arguments...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v: %s", program, arguments, err, &complaints)
	}
	return output
}

// Inverse transforms that meet the standard's accuracy may round a sample differently.
const roundingSlack = 1

func TestImageJPEGAndThisCodecReadEachOther(t *testing.T) {
	var d Decoder
	for _, size := range oddSizes {
		for _, source := range []*image.YCbCr{yard(size), noise(size)} {
			for _, quality := range []int{1, 30, 80, 100} {
				ours, theirs := encode(t, source, quality), stdEncode(t, source, quality)
				if end := bytes.Index(theirs, []byte{0xff, markerSOS}); !bytes.Equal(ours[:end], theirs[:end]) {
					t.Fatalf("%v at quality %d: the tables are not those of image/jpeg", size, quality)
				}
				for _, coded := range [][]byte{ours, theirs} {
					if worst, _ := compare(decode(t, &d, coded, size), stdDecode(t, coded)); worst > roundingSlack {
						t.Errorf("%v at quality %d: the decoders differ by %d", size, quality, worst)
					}
				}
				if worst, _ := compare(stdDecode(t, ours), source); quality == 100 && worst > 2 {
					t.Errorf("%v at quality 100: a sample is off by %d", size, worst)
				}
			}
		}
	}
}

// The blocks of a flat picture have no AC coefficients, even where they reach past its edge.
func TestAFlatPictureHasAKnownScan(t *testing.T) {
	grey := picture.New(3, 5)
	for _, plane := range picture.Planes(grey) {
		copy(plane.Pix, bytes.Repeat([]byte{128}, len(plane.Pix)))
	}
	copy(grey.Cr, bytes.Repeat([]byte{129}, len(grey.Cr)))
	// Four times 00 1010 for luma, 00 00 for Cb, 1110 1000 00 for Cr's DC of 8, and two ones to fill the byte.
	want := []byte{0x28, 0xa2, 0x8a, 0x0e, 0x83, 0xff, markerEOI}
	if coded := encode(t, grey, 100); !bytes.HasSuffix(coded, want) {
		t.Errorf("it ends in % x, want % x", coded[len(coded)-len(want):], want)
	}
}

func TestQualityMeansWhatItDoesInImageJPEG(t *testing.T) {
	size := image.Pt(480, 270)
	source := yard(size)
	for _, quality := range []int{5, 30, 50, 80, 90, 95} {
		ours, theirs := encode(t, source, quality), stdEncode(t, source, quality)
		_, got := compare(decode(t, new(Decoder), ours, size), source)
		_, want := compare(stdDecode(t, theirs), source)
		t.Logf("quality %d: %.3f dB in %d bytes; image/jpeg has %.3f dB in %d", quality, got, len(ours), want, len(theirs))
		if math.Abs(got-want) > 0.1 || len(ours) > len(theirs)*101/100 {
			t.Errorf("quality %d is not image/jpeg's", quality)
		}
	}
}

func TestLibjpegTurboReadsThisCodec(t *testing.T) {
	for _, size := range oddSizes {
		for _, source := range []*image.YCbCr{yard(size), noise(size)} {
			coded := encode(t, source, 90)
			want, got := ppm(decode(t, new(Decoder), coded, size)), turbo(t, "djpeg", coded, "-nosmooth", "-pnm")
			if len(got) != len(want) {
				t.Fatalf("%v: djpeg gives %d bytes, want %d", size, len(got), len(want))
			}
			// Blue takes a slip in luma, 1.772 times one in Cb, and its own rounding.
			const slack = 4 * roundingSlack
			for i := range want {
				if difference := int(got[i]) - int(want[i]); max(difference, -difference) > slack {
					t.Fatalf("%v: djpeg gives %d at byte %d, want %d", size, got[i], i, want[i])
				}
			}
		}
	}
}

func TestThisCodecReadsLibjpegTurbo(t *testing.T) {
	var d Decoder // one for all, as it must notice that tables change
	for _, size := range oddSizes {
		for _, source := range [][]byte{ppm(yard(size)), ppm(noise(size))} {
			for _, options := range []string{
				"-quality 80", "-quality 100 -optimize", "-restart 1", "-restart 1B -optimize", "-restart 5B",
				"-quality 3", // steps of two bytes
				"-quality 90,40 -qslots 0,1,0",
			} {
				coded := turbo(t, "cjpeg", source, strings.Fields("-sample 2x2 "+options)...)
				if worst, _ := compare(decode(t, &d, coded, size), stdDecode(t, coded)); worst > roundingSlack {
					t.Errorf("%v with %s: this decoder and image/jpeg differ by %d", size, options, worst)
				}
			}
		}
	}
}

func TestAFolderThatTheFirstReleaseIngestedIsRead(t *testing.T) {
	paths, _ := filepath.Glob("../../../../cmd/internal/compat/testdata/a07acc6/files/ingested/*/[rt]*.vrmu")
	if len(paths) == 0 {
		t.Fatal("the folder has no rungs or tiles")
	}
	var d Decoder
	for _, path := range paths {
		payload, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		frame, err := container.Parse(payload)
		if err != nil {
			t.Fatal(err)
		}
		got := decode(t, &d, frame.Texture, image.Pt(frame.Width, frame.Height))
		if worst, _ := compare(got, stdDecode(t, frame.Texture)); worst > roundingSlack {
			t.Errorf("%s: this decoder and image/jpeg differ by %d", path, worst)
		}
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func TestOtherKindsOfJPEGAreRefused(t *testing.T) {
	size := image.Pt(32, 32)
	for options, text := range map[string]string{
		"-progressive":     "segment 0xc2 is no part",
		"-arithmetic":      "segment 0xc9 is no part",
		"-grayscale":       "not 8-bit YCbCr 4:2:0",
		"-sample 2x1":      "not 8-bit YCbCr 4:2:0",
		"-rgb -sample 2x2": "not 8-bit YCbCr 4:2:0",
	} {
		_, err := new(Decoder).Decode(turbo(t, "cjpeg", ppm(yard(size)), strings.Fields(options)...), size)
		wantError(t, err, text)
	}
	restarting := turbo(t, "cjpeg", ppm(yard(size)), "-restart", "1B")
	_, err := new(Decoder).Decode(bytes.Replace(restarting, []byte{0xff, 0xd1}, []byte{0xff, 0xd2}, 1), size)
	wantError(t, err, "marker 0xd2 follows MCU 1, where 0xd1 must")
}

func TestBadPicturesAreRefused(t *testing.T) {
	var d Decoder
	size := image.Pt(32, 18)
	coded := encode(t, yard(size), 80)
	want := picture.Clone(decode(t, &d, coded, size))
	for end := range len(coded) - 2 {
		for _, cut := range [][]byte{coded[:end+1], append(coded[:end:end], 0xff, markerEOI)} {
			if _, err := d.Decode(cut, size); err == nil {
				t.Fatalf("a picture cut at byte %d of %d was accepted", end, len(coded))
			}
			if worst, _ := compare(decode(t, &d, coded, size), want); worst != 0 {
				t.Fatalf("a picture cut at byte %d changed the next one", end)
			}
		}
	}
	_, err := d.Decode(coded, image.Pt(18, 32))
	wantError(t, err, "is 32x18, not 18x32")
	crowded := bytes.Replace(coded, exampleDC[0][:3], []byte{3, 1, 2}, 1)
	_, err = d.Decode(crowded, size)
	wantError(t, err, "too many codes")
	_, err = NewEncoder(80).Encode(image.NewYCbCr(image.Rect(0, 0, 8, 8), image.YCbCrSubsampleRatio444))
	wantError(t, err, "not YCbCr 4:2:0")
	_, err = NewEncoder(80).Encode(picture.New(maxSide+1, 1))
	wantError(t, err, "is 65536x1")
}

func TestNoFrameAllocates(t *testing.T) {
	e, d := NewEncoder(80), new(Decoder)
	sources := []*image.YCbCr{yard(image.Pt(161, 91)), noise(image.Pt(50, 40))}
	allocations := testing.AllocsPerRun(3, func() {
		for _, source := range sources {
			coded, err := e.Encode(source)
			if err == nil {
				_, err = d.Decode(coded, source.Rect.Size())
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	})
	if allocations != 0 {
		t.Errorf("two frames make %g allocations", allocations)
	}
}

// FuzzDecoder holds the decoder to its portable twin, to one that has seen no other picture, and to its input's memory.
func FuzzDecoder(f *testing.F) {
	size := image.Pt(20, 18)
	sources := [][]byte{encode(f, yard(size), 80), encode(f, noise(size), 100)}
	if _, err := exec.LookPath("cjpeg"); err == nil {
		sources = append(sources, turbo(f, "cjpeg", ppm(yard(size)), "-optimize", "-restart", "1B", "-quality", "9"))
	}
	for _, coded := range sources {
		f.Add(coded)
		for i := 0; i < len(coded); i += 1 + i/32 {
			damaged := slices.Clone(coded)
			damaged[i] ^= 0x11
			f.Add(damaged)
		}
	}
	var used Decoder
	f.Fuzz(func(t *testing.T, coded []byte) {
		coded = slices.Clip(coded)
		var h header
		if _, err := h.parse(coded); err != nil || max(h.size.X, h.size.Y) > 256 {
			return
		}
		got, err := used.Decode(coded, h.size)
		withKernels(portable, func() {
			want, wantErr := new(Decoder).Decode(coded, h.size)
			if fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("got error %v, but a new portable decoder gives %v", err, wantErr)
			}
			if err != nil {
				return
			}
			if worst, _ := compare(got, want); worst != 0 {
				t.Errorf("a new portable decoder differs by %d", worst)
			}
		})
	})
}
