package media_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// viewer is a library of tiles and one workspace.
type viewer struct {
	testing.TB
	*media.Workspace
	catalogue content.Catalogue
	library   *media.Library
}

func tiles(width, layers int, viewport content.Resolution) media.Config {
	config := views(4, 6, false, width, width/2)
	config.Catalogue.Kind, config.Catalogue.Levels = content.Tiles, slices.Repeat(config.Catalogue.Levels, layers)
	config.Catalogue.Viewport = content.Viewport{Resolution: viewport, FOV: 90}
	return config
}

func newViewer(t testing.TB, config media.Config) viewer {
	v := viewer{t, media.NewWorkspace(config), config.Catalogue, newLibrary(t, config)}
	t.Cleanup(func() { v.must(v.Close()) })
	return v
}

func (v viewer) must(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

// payloads puts enhancements first.
func (v viewer) payloads(tiles []content.Item, layers int) (payloads [][]byte) {
	for layer := layers - 1; layer >= 0; layer-- {
		for _, tile := range tiles {
			tile.Level = layer
			payloads = append(payloads, v.library.Payload(tile))
		}
	}
	return payloads
}

func (v viewer) frame(pose content.Pose) *media.Frame {
	frame := media.NewFrame(v.catalogue.Viewport)
	frame.Reset(pose)
	return frame
}

func (v viewer) drawn(pose content.Pose, layers int) *media.Frame {
	frame := v.frame(pose)
	v.must(v.Draw(frame, v.payloads(v.catalogue.TilesFor(pose), layers)))
	return frame
}

func (v viewer) psnr(frame *media.Frame, pose content.Pose) float64 {
	return media.PSNR(frame.Picture(), v.library.ViewportTruth(0, 0, pose))
}

func TestPartsComposeAndLayersRefine(t *testing.T) {
	for _, codec := range []string{"jpeg", "h264"} {
		t.Run(codec, func(t *testing.T) {
			if codec != "jpeg" {
				testenv.Tool(t, "ffmpeg")
			}
			config := tiles(384, 2, size(100, 90))
			config.Codec, config.Quality = codec, 90
			v := newViewer(t, config)
			for _, pose := range []content.Pose{{Yaw: 180, Roll: 20}, {Yaw: 40, Pitch: -80}} {
				frame := v.frame(pose)
				for _, tile := range v.catalogue.TilesFor(pose) {
					before, both := frame.Covered(), []content.Item{tile, {Row: tile.Row, Column: tile.Column, Level: 1}}
					part, err := v.Render(pose, v.payloads(both[:1], 2))
					v.must(err)
					v.must(v.Compose(frame, part))
					if frame.Covered() <= before || !v.library.ShowsPart(part, both, pose) ||
						v.library.ShowsPart(part, both[:1], pose) || v.library.ShowsPart(part, both, content.Pose{Yaw: 1}) {
						t.Errorf("%v: the part of %v adds nothing, or its header is wrong", pose, tile)
					}
					wantError(t, v.Compose(v.frame(content.Pose{Yaw: 1}), part), "another pose")
				}
				drawn := v.drawn(pose, 2)
				base, both := v.psnr(v.drawn(pose, 1), pose), v.psnr(drawn, pose)
				if psnr := media.PSNR(frame.Picture(), drawn.Picture()); frame.Covered() != 1 || psnr < 35 || both < base+1 {
					t.Errorf("%v: %v composed at %.1f dB; the base has %.1f and both layers %.1f",
						pose, frame.Covered(), psnr, base, both)
				}
			}
		})
	}
}

func TestWarp(t *testing.T) {
	v, pose := newViewer(t, tiles(512, 1, size(160, 144))), content.Pose{Yaw: 10, Pitch: -25}
	whole, shown := v.drawn(pose, 1), v.frame(pose)
	v.Warp(shown, whole)
	if !math.IsInf(media.PSNR(shown.Picture(), whole.Picture()), 1) || shown.Covered() != 1 {
		t.Error("a warp to the same pose changes the picture")
	}
	for _, to := range []content.Pose{{Yaw: 12, Pitch: -24, Roll: 2}, {Yaw: 10, Pitch: -25, X: 0.08, Z: 0.05}} {
		shown.Reset(to)
		v.Warp(shown, whole)
		if warped, still := v.psnr(shown, to), v.psnr(whole, to); warped < still+3 {
			t.Errorf("%v: %.1f dB warped, %.1f unwarped", to, warped, still)
		}
	}
	turned := content.Pose{Yaw: 14, Pitch: -25}
	late, arrived := v.frame(turned), v.payloads(v.catalogue.TilesFor(turned)[:3], 1)
	v.must(v.Draw(late, arrived))
	shown.Reset(turned)
	v.Warp(shown, late)
	alone := v.psnr(shown, turned)
	var group sync.WaitGroup
	group.Go(func() { v.must(v.Draw(late, arrived)) })
	media.NewWorkspace(tiles(512, 1, size(160, 144))).Warp(shown, late, nil, whole)
	group.Wait()
	if repeated := v.psnr(shown, turned); repeated < alone+3 || shown.Covered() <= late.Covered() {
		t.Errorf("%.1f dB with late tiles repeated, %.1f with them missing", repeated, alone)
	}
}

func TestWrongTilesAndSizesAreRefused(t *testing.T) {
	config := tiles(64, 2, size(16, 16))
	config.Sizes = []unit.Size{2000, 3001}
	v := newViewer(t, config)
	base, enhancement := v.library.Payload(content.Item{}), v.library.Payload(content.Item{Level: 1})
	if len(base) != 2000 || len(enhancement) != 3001 || media.Verify(base) != nil {
		t.Errorf("padded to %d and %d bytes", len(base), len(enhancement))
	}
	for text, payloads := range map[string][][]byte{
		"without its base": {enhancement}, "twice": {base, base}, "no tiles": nil, "header says": {base[:900]},
	} {
		_, err := v.Render(content.Pose{}, payloads)
		wantError(t, err, text)
	}
	wantError(t, v.Compose(v.frame(content.Pose{}), base), "no part")
	config.Sizes[1] = 100
	_, err := media.NewLibrary(t.Context(), config, nil)
	wantError(t, err, "really takes")
}

func TestIngestedVideoIsServed(t *testing.T) {
	video, folder := filepath.Join(t.TempDir(), "a:b.mkv"), filepath.Join(t.TempDir(), "out")
	// Frame n has luma 16 + 8n, and pixels are twice as wide as they are high.
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "ffmpeg"), "-v", "error", "-f", "lavfi", "-i",
		"color=s=64x64:r=10:d=2.5,geq=16+8*N:128:128,setsar=2", "-c:v", "ffv1", "file:"+video).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	wanted := media.SourceInfo{Rows: 4, Columns: 6, Layers: 2, Segments: 9, SegmentDuration: time.Second, Quality: 80}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := media.Ingest(ctx, video, folder, wanted, func(int) { cancel() })
	if _, gone := os.Stat(folder); !errors.Is(err, context.Canceled) || gone == nil {
		t.Fatalf("an interrupted ingest gives %v, and its folder %v", err, gone)
	}
	made, err := media.Ingest(t.Context(), video, folder, wanted, nil)
	if err != nil || made.Segments != 3 || made.Panorama != size(128, 64) {
		t.Fatalf("%+v, %v", made, err)
	}
	config, rungs := tiles(128, 2, size(32, 32)), ladder(made.Ladder...)
	config.Source, rungs.Source = folder, folder
	v, library := newViewer(t, config), newLibrary(t, rungs)
	if psnr := v.psnr(v.drawn(content.Pose{}, 2), content.Pose{}); psnr < 45 {
		t.Errorf("a flat picture has %.1f dB", psnr)
	}
	for segment := range 3 {
		rung := content.Item{Segment: segment, Level: 1}
		payload, err := media.NewWorkspace(rungs).Transcode(rung, library.Payload(content.Item{Segment: segment}))
		luma := float64(v.library.Panorama(0, segment).Y[0])
		if err != nil || !library.Shows(payload, rung) || math.Abs(luma-float64(80*segment)*255/219) > 1 {
			t.Errorf("segment %d has luma %v; error %v", segment, luma, err)
		}
	}
	config.Catalogue.Rows = 3
	wantError(t, config.Validate(), "grid of 4x6")
	manifest := filepath.Join(folder, "manifest.json")
	sound, err := os.ReadFile(manifest)
	v.must(errors.Join(err, os.Truncate(filepath.Join(folder, "segment-00001", "rung-2.vrmu"), 50)))
	_, err = media.NewLibrary(t.Context(), rungs, nil)
	wantError(t, err, "rung-2.vrmu")
	v.must(os.WriteFile(manifest, bytes.Replace(sound, []byte(`"format": 1`), []byte(`"format": 2`), 1), 0o600))
	wantError(t, rungs.Validate(), "upgrade vremu")
}

func BenchmarkViewports(b *testing.B) {
	for _, config := range []media.Config{
		tiles(1024, 1, size(320, 288)), tiles(2048, 1, size(320, 288)),
		tiles(2048, 2, size(320, 288)), tiles(4096, 1, size(1200, 1080)),
	} {
		v, pose, layers := newViewer(b, config), content.Pose{Yaw: 20, Pitch: -10}, len(config.Catalogue.Levels)
		payloads, frame := v.payloads(v.catalogue.TilesFor(pose), layers), v.drawn(pose, layers)
		turned, moved := v.frame(content.Pose{Yaw: 22, Pitch: -9}), v.frame(content.Pose{Yaw: 22, Pitch: -9, X: 0.05})
		part, err := v.Render(pose, payloads)
		v.must(err)
		run := func(name string, operation func()) {
			b.Run(fmt.Sprintf("%s/%d-layers/%s", v.catalogue.Levels[0], layers, name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					operation()
				}
			})
		}
		run("render", func() { _, err := v.Render(pose, payloads); v.must(err) })
		run("draw", func() { v.must(v.Draw(frame, payloads)) })
		run("compose", func() { v.must(v.Compose(frame, part)) })
		run("timewarp", func() { v.Warp(turned, frame) })
		run("spacewarp", func() { v.Warp(moved, frame) })
		run("truth", func() { v.library.ViewportTruth(0, 0, pose) })
	}
}
