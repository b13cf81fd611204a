package media_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"math"
	"runtime"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func views(rows, columns int, wrap bool, width, height int) media.Config {
	return media.Config{Pool: 1, Quality: 80, Seed: 7, Catalogue: content.Catalogue{
		Kind: content.Views, Videos: 2, Segments: 3, Rows: rows, Columns: columns, Wrap: wrap,
		Levels: []content.Resolution{{Width: width, Height: height}},
	}}
}

func ladder(sizes ...content.Resolution) media.Config {
	config := views(1, 1, false, 0, 0)
	config.Catalogue.Kind, config.Catalogue.Levels, config.Pool = content.Ladder, sizes, 2
	return config
}

func size(width, height int) content.Resolution {
	return content.Resolution{Width: width, Height: height}
}

func newLibrary(t testing.TB, config media.Config) *media.Library {
	t.Helper()
	library, err := media.NewLibrary(t.Context(), config, nil)
	if err != nil {
		t.Fatal(err)
	}
	return library
}

func decode(t testing.TB, w *media.Workspace, payload []byte) *image.YCbCr {
	t.Helper()
	picture, err := w.Decode(payload)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func TestDecodedAndSynthesisedViewsShowTheWantedView(t *testing.T) {
	for name, test := range map[string]struct {
		config media.Config
		wanted []content.Item
	}{
		"plane": {views(3, 4, false, 160, 90), []content.Item{{Row: 1, Column: 1}, {Column: 2}}},
		"torus": {views(4, 5, true, 160, 90), []content.Item{{}, {Row: 3, Column: 4}, {Row: 2, Column: 2}}},
		"far":   {views(1, 32, true, 160, 90), []content.Item{{Column: 8}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			catalogue, library, w := test.config.Catalogue, newLibrary(t, test.config), media.NewWorkspace(test.config)
			truths := map[content.Item]*image.YCbCr{}
			for i := range catalogue.Rows * catalogue.Columns {
				item := content.Item{Row: i / catalogue.Columns, Column: i % catalogue.Columns}
				truths[item] = library.Truth(item)
			}
			check := func(view content.Item, payload []byte, from content.Pair) {
				picture := decode(t, w, payload)
				own := media.PSNR(picture, truths[view])
				if own < 27 {
					t.Errorf("%v from %v: only %.1f dB", view, from, own)
				}
				for other, truth := range truths {
					if psnr := media.PSNR(picture, truth); other != view && psnr > own-1.5 {
						t.Errorf("%v from %v: %.1f dB against itself, %.1f against %v", view, from, own, psnr, other)
					}
					if library.Shows(payload, other) != (other == view) {
						t.Errorf("the header of %v is wrong about %v", view, other)
					}
				}
			}
			for _, view := range test.wanted {
				check(view, library.Payload(view), content.Pair{})
				pairs := catalogue.Pairs(view, 10)
				for _, pair := range append(pairs[:2:2], pairs[len(pairs)/2], pairs[len(pairs)-1]) {
					payload, err := w.Synthesise(view, library.Payload(pair.Before), library.Payload(pair.After))
					if err != nil {
						t.Fatal(err)
					}
					check(view, payload, pair)
				}
			}
		})
	}
}

func TestTranscodedRungMatchesTheTrueOne(t *testing.T) {
	config := ladder(size(320, 180), size(214, 120), size(160, 90), size(16, 16))
	library, w := newLibrary(t, config), media.NewWorkspace(config)
	for to := 1; to < 4; to++ {
		rung := content.Item{Level: to}
		original := media.PSNR(decode(t, w, library.Payload(rung)), library.Truth(rung))
		for from := range to {
			payload, err := w.Transcode(rung, library.Payload(content.Item{Level: from}))
			if err != nil {
				t.Fatal(err)
			}
			psnr := media.PSNR(decode(t, w, payload), library.Truth(rung))
			if !(psnr > original-2) || !library.Shows(payload, rung) {
				t.Errorf("level %d from %d: %.1f dB, while the origin's copy has %.1f", to, from, psnr, original)
			}
		}
	}
}

func TestWrongSourcesAreRefused(t *testing.T) {
	config := views(2, 3, false, 16, 18)
	config.Pool = 2
	library, w := newLibrary(t, config), media.NewWorkspace(config)
	view, left, right := content.Item{Column: 1}, library.Payload(content.Item{}), library.Payload(content.Item{Column: 2})
	synthesised, err := w.Synthesise(view, left, right)
	if err != nil {
		t.Fatal(err)
	}
	for text, other := range map[string][]byte{
		"no depth":    synthesised,
		"not in line": library.Payload(content.Item{Row: 1, Column: 1}),
		"scene 1":     library.Payload(content.Item{Segment: 1, Column: 2}),
		"too short":   nil,
		"is 18x16":    newLibrary(t, views(1, 1, false, 18, 16)).Payload(content.Item{}),
	} {
		_, err = w.Synthesise(view, left, other)
		wantError(t, err, text)
	}
	_, err = w.Synthesise(content.Item{Column: 3}, left, right)
	wantError(t, err, "no such item")
	_, err = w.Transcode(content.Item{}, left)
	wantError(t, err, "no higher rung")
}

func TestLibraryDependsOnSeedAndSceneAlone(t *testing.T) {
	t.Setenv("VREMU_CACHE_DIR", "off")
	config := views(1, 3, false, 32, 18)
	config.Pool = 4
	var calls int
	library, err := media.NewLibrary(t.Context(), config, func(done, total int) {
		calls++
		if done != calls || total != 12 {
			t.Errorf("call %d reports %d of %d", calls, done, total)
		}
	})
	if err != nil || calls != 12 {
		t.Fatalf("%d calls, error %v", calls, err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	item := content.Item{Segment: 1, Column: 2}
	if !bytes.Equal(newLibrary(t, config).Payload(item), library.Payload(item)) {
		t.Error("one core gives another payload")
	}
	if !bytes.Equal(library.Payload(content.Item{Video: 1, Segment: 2, Column: 2}), library.Payload(item)) {
		t.Error("segments 1 and 5 of a pool of 4 differ")
	}
	config.Seed++
	for _, other := range []*image.YCbCr{newLibrary(t, config).Truth(item), library.Truth(content.Item{Column: 2})} {
		if psnr := media.PSNR(other, library.Truth(item)); psnr > 22 {
			t.Errorf("another seed or scene is as close as %.1f dB", psnr)
		}
	}
	if outside := (content.Item{Row: 1}); library.Size(outside) != 0 || library.Truth(outside) != nil {
		t.Error("an item outside the catalogue has media")
	}
}

func TestLibraryStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var frames int
	_, err := media.NewLibrary(ctx, views(32, 32, false, 32, 18), func(done, _ int) { frames = done; cancel() })
	if !errors.Is(err, context.Canceled) || frames > runtime.NumCPU() {
		t.Errorf("error %v after %d frames", err, frames)
	}
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	for text, change := range map[string]func(*media.Config){
		"pool is 0":      func(c *media.Config) { c.Pool = 0 },
		"quality is 101": func(c *media.Config) { c.Quality = 101 },
		"has no media":   func(c *media.Config) { c.Catalogue.Kind = "sound" },
		"is empty":       func(c *media.Config) { c.Catalogue.Levels = nil },
		"must be even":   func(c *media.Config) { c.Catalogue.Levels[0].Width = 33 },
		"from 16":        func(c *media.Config) { c.Catalogue.Levels[0].Height = 14 },
		"lower the pool": func(c *media.Config) { c.Pool, c.Catalogue.Videos = math.MaxInt, math.MaxInt },
		"gigapixels":     func(c *media.Config) { *c = views(32, 32, false, 4096, 2048) },
	} {
		config := views(1, 2, false, 32, 18)
		change(&config)
		_, err := media.NewLibrary(t.Context(), config, nil)
		wantError(t, err, text)
	}
}

func TestPSNR(t *testing.T) {
	grey := func(width int) *image.YCbCr {
		return image.NewYCbCr(image.Rect(0, 0, width, 10), image.YCbCrSubsampleRatio420)
	}
	spotted := grey(10)
	spotted.Y[37] = 255
	if got := media.PSNR(grey(10), spotted); math.Abs(got-20) > 1e-9 {
		t.Errorf("one wholly wrong pixel in 100 gives %v dB, want 20", got)
	}
	if !math.IsInf(media.PSNR(spotted, spotted), 1) || !math.IsNaN(media.PSNR(spotted, grey(12))) {
		t.Error("want +Inf for equal pictures and NaN for unequal sizes")
	}
}

func BenchmarkOperations(b *testing.B) {
	b.Setenv("VREMU_CACHE_DIR", "off")
	for _, frame := range []content.Resolution{size(480, 270), size(640, 360)} {
		config, rungs := views(3, 8, true, frame.Width, frame.Height), ladder(frame, size(frame.Width/2, frame.Height/4*2))
		config.Pool = 4
		library, w, transcoder := newLibrary(b, config), media.NewWorkspace(config), media.NewWorkspace(rungs)
		view, top := content.Item{Row: 1, Column: 2}, newLibrary(b, rungs).Payload(content.Item{})
		run := func(name string, operation func() ([]byte, error)) {
			b.Run(frame.String()+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					payload, err := operation()
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(len(payload)), "payload-bytes")
				}
			})
		}
		payload, pairs := library.Payload(view), config.Catalogue.Pairs(view, 2)
		run("library-of-96", func() ([]byte, error) { return newLibrary(b, config).Payload(view), nil })
		run("verify", func() ([]byte, error) { return payload, media.Verify(payload) })
		run("decode", func() ([]byte, error) { _, err := w.Decode(payload); return payload, err })
		for i, axis := range []string{"row", "column"} {
			run("synthesise-"+axis, func() ([]byte, error) {
				return w.Synthesise(view, library.Payload(pairs[i].Before), library.Payload(pairs[i].After))
			})
		}
		run("transcode-to-half", func() ([]byte, error) { return transcoder.Transcode(content.Item{Level: 1}, top) })
	}
}
