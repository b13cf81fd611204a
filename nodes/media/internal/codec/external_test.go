package codec

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// pattern spans the full range of samples, and differs widely from seed to seed.
func pattern(width, height int, seed uint64) *image.YCbCr {
	random := rand.New(rand.NewPCG(seed, 0))
	p := picture.New(width, height)
	for _, plane := range picture.Planes(p) {
		across, down, phase := random.Float64()/3, random.Float64()/3, 7*random.Float64()
		for y := range plane.Height {
			for x := range plane.Width {
				plane.Row(y)[x] = uint8(127.5 + 127.5*math.Sin(across*float64(x)+down*float64(y)+phase))
			}
		}
	}
	return p
}

func samples(p *image.YCbCr) []byte { return slices.Concat(p.Y, p.Cb, p.Cr) }

func psnr(a, b *image.YCbCr) float64 {
	var sum float64
	first, second := samples(a), samples(b)
	for i := range first {
		sum += math.Pow(float64(first[i])-float64(second[i]), 2)
	}
	return 10 * math.Log10(255*255*float64(len(first))/sum)
}

func open(t *testing.T, name string) *external {
	t.Helper()
	c, err := New(name, 80)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c.(*external)
}

func eachStandard(t *testing.T, test func(t *testing.T, c *external)) {
	testenv.Tool(t, "ffmpeg")
	for _, name := range []string{"h264", "hevc"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, open(t, name))
		})
	}
}

func encode(t *testing.T, c Codec, p *image.YCbCr) []byte {
	t.Helper()
	coded, err := c.Encode(p)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Clone(coded)
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestEachPictureComesBackAtOnceInAnyOrder(t *testing.T) {
	eachStandard(t, func(t *testing.T, c *external) {
		var sources []*image.YCbCr
		var coded [][]byte
		for seed := range uint64(40) {
			size := []image.Point{{16, 16}, {214, 122}}[seed%2]
			sources = append(sources, pattern(size.X, size.Y, seed))
			coded = append(coded, encode(t, c, sources[seed]))
		}
		for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(coded)) {
			got, err := c.Decode(coded[i], sources[i].Rect.Dx(), sources[i].Rect.Dy())
			if err != nil {
				t.Fatal(err)
			}
			if db := psnr(got, sources[i]); db < 35 {
				t.Errorf("picture %d came back at %.1f dB", i, db)
			}
		}
		if len(c.streams) != 4 {
			t.Errorf("two sizes in two directions took %d processes", len(c.streams))
		}
	})
}

func TestStockToolsReadAPictureByItself(t *testing.T) {
	ffprobe := testenv.Tool(t, "ffprobe")
	eachStandard(t, func(t *testing.T, c *external) {
		encode(t, c, pattern(214, 122, 1))
		coded := encode(t, c, pattern(214, 122, 2))
		read := func(program, arguments string) []byte {
			command := exec.Command(program, strings.Fields(arguments)...)
			command.Stdin = bytes.NewReader(coded)
			out, err := command.Output()
			if err != nil {
				t.Fatal(err)
			}
			return out
		}
		got := read(ffprobe, "-show_entries stream=codec_name,width,height,color_range:frame=key_frame,pict_type -of csv -")
		if want := "frame,1,I\nstream," + c.standard.name + ",214,122,pc\n"; string(got) != want {
			t.Errorf("ffprobe read %q, want %q", got, want)
		}
		decoded, err := c.Decode(coded, 214, 122)
		if err != nil || !bytes.Equal(samples(decoded), read(c.program, "-i - -f rawvideo -")) {
			t.Errorf("a plain ffmpeg decodes other samples (error: %v)", err)
		}
	})
}

func TestBadPicturesAreRefusedAndTheNextIsDecoded(t *testing.T) {
	eachStandard(t, func(t *testing.T, c *external) {
		source := pattern(64, 48, 1)
		good, turned := encode(t, c, source), encode(t, c, pattern(48, 64, 1))
		for _, bad := range []struct {
			data []byte
			want string
		}{
			{nil, "not one independent picture"},
			{good[:20], "not one independent picture"},
			{slices.Concat(good, good), "not one independent picture"},
			{turned, "another size"},
		} {
			_, err := c.Decode(bad.data, 64, 48)
			wantError(t, err, bad.want)
			if got, err := c.Decode(good, 64, 48); err != nil || psnr(got, source) < 35 {
				t.Fatalf("after %q a good picture is wrong (error: %v)", bad.want, err)
			}
		}
		_, err := c.Encode(picture.New(15, 16))
		wantError(t, err, "must be even")
	})
}

func TestExternalCPUCountsEachPictureAndNoStartUp(t *testing.T) {
	eachStandard(t, func(t *testing.T, c *external) {
		source := pattern(64, 48, 1)
		encode(t, c, source)
		if first, all := c.ExternalCPU(), c.streams[0].charged; first <= 0 || first > all/4 {
			t.Errorf("the first picture was charged %s of the process's %s", first, all)
		}
		var costs []time.Duration
		for range 21 {
			before := c.ExternalCPU()
			encode(t, c, source)
			costs = append(costs, c.ExternalCPU()-before)
		}
		slices.Sort(costs)
		if costs[10] <= 0 || costs[10] >= 4*time.Millisecond {
			t.Errorf("tiny pictures cost %v: want less than a scheduler tick, but not nothing", costs)
		}
		total := c.ExternalCPU()
		if err := c.Close(); err != nil || c.ExternalCPU() != total {
			t.Errorf("Close changed the total from %s to %s (error: %v)", total, c.ExternalCPU(), err)
		}
	})
}

func TestQuantiserDoublesItsStepAsJPEGDoes(t *testing.T) {
	for quality, want := range map[int]int{1: 51, 25: 40, 50: 34, 60: 32, 80: 26, 90: 20, 100: 1} {
		if got := quantiser(quality); got != want {
			t.Errorf("quality %d gives QP %d, want %d", quality, got, want)
		}
	}
}

func TestNew(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for _, name := range []string{"", "jpeg"} {
		if c, err := New(name, 80); err != nil || c.ID() != 1 {
			t.Errorf("New(%q) = %v, %v", name, c, err)
		}
	}
	_, err := New("hevc", 80)
	wantError(t, err, "the codec hevc needs ffmpeg")
	_, err = New("av1", 80)
	wantError(t, err, "use jpeg, h264 or hevc")
	_, err = New("jpeg", 0)
	wantError(t, err, "from 1 to 100")
}

func TestAPictureDoesNotDependOnThoseBefore(t *testing.T) {
	eachStandard(t, func(t *testing.T, c *external) {
		c.qp = 1 // its long codes need escapes
		escapes := 0
		for seed := range uint64(20) {
			source := pattern(64, 48, seed)
			var coded, decoded [2][]byte
			for i := range coded {
				coded[i] = encode(t, c, source)
				p, err := c.Decode(coded[i], 64, 48)
				if err != nil {
					t.Fatal(err)
				}
				decoded[i] = samples(p)
			}
			if len(coded[0]) != len(coded[1]) || !bytes.Equal(decoded[0], decoded[1]) {
				t.Fatalf("picture %d came out in two ways, of %d and %d bytes", seed, len(coded[0]), len(coded[1]))
			}
			// One of the two is x264's own, and the other has been rewritten.
			if c.standard == &h264 && !bytes.Equal(coded[0], coded[1]) {
				t.Fatalf("picture %d was coded in two ways", seed)
			}
			escapes += bytes.Count(coded[0][50:], []byte{0, 0, 3})
		}
		if c.standard == &h264 && escapes == 0 {
			t.Error("no slice had an escape, so rewriting them went untested")
		}
	})
}

func TestInstallationNamesWhatTheEncoderRuns(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	if description, err := Installation("jpeg"); description != "" || err != nil {
		t.Errorf("the built-in codec has the installation %q and the error %v", description, err)
	}
	before, err := Installation("h264")
	if err != nil || !strings.Contains(before, "ffmpeg ") {
		t.Fatalf("got %q and the error %v", before, err)
	}
	fakeFFmpeg(t, "exec "+testenv.Tool(t, "ffmpeg")+` "$@"`)
	if after, err := Installation("h264"); err != nil || after == before || !strings.Contains(after, strings.Fields(before)[0]) {
		t.Errorf("behind a script, %q became %q with the error %v", before, after, err)
	}
}
