package emu_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/testenv"
)

var smallTiles = []string{
	"content={kind: tiles, panorama: 256x128, tiles: 2x4, layers: 2, viewport: 64x64, videos: 1, pool: 1}", "scheme.name=lru",
	"workload={arrivals: pose, rate: 5Hz, head_speed: 90deg/s}", "display={warp: 20Hz, save_frames: 2}", "cells.count=1", "ues.per_cell=1",
	"radio.bandwidth=20MHz",
}

func TestTilesAreRenderedWarpedAndJudged(t *testing.T) {
	folder := t.TempDir()
	r := measure(t, load(t, smallTiles...), emu.SaveTo(folder))
	frames, _ := os.ReadDir(filepath.Join(folder, result.FramesFolder))
	if r.Requests.Completed != r.Requests.Issued || r.Warp == nil || r.Warp.Done == 0 || r.ViewportPSNR.Mean < 15 || len(frames) == 0 {
		t.Errorf("requests %+v, warp %+v, PSNR %+v, frames %v", r.Requests, r.Warp, r.ViewportPSNR, frames)
	}
	for _, record := range r.records {
		if record.ComputedAt != "cell1" || record.Tiles < 4 || record.ComputeCPU <= 0 || (record.TileHits == record.Tiles) == (record.Outcome == result.FromOrigin) {
			t.Errorf("got %+v", record)
		}
	}
}

func TestCalibratedComputeSaysSoAndMeasuresNoCPU(t *testing.T) {
	r := measure(t, load(t, append(smallTiles, "compute.mode=calibrated", "cells.speed=0.01", "duration=600ms")...))
	said := slices.ContainsFunc(r.Basis, func(line string) bool {
		return strings.HasPrefix(line, "calibrated") && strings.Contains(line, r.Profile)
	})
	if r.Profile == "" || !said || r.ComputeCPU != nil || r.Warp != nil || r.Requests.Completed == 0 || r.Stages.Compute < 5 {
		t.Errorf("got %+v with stages %+v", r.Summary, r.Stages)
	}
}

func TestFFmpegCodesARunAndIsChargedToTheNode(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	r := measure(t, load(t, "content={codec: h264, videos: 1, views: 1x3, wrap: false, pool: 1}", "duration=1s", "core.cache=0", "warmup=1s"))
	if r.Requests.Completed != r.Requests.Issued || r.Media.Codec != "h264" || *r.DecodeCPU <= 0 || r.ViewPSNR[0].PSNR < 28 {
		t.Errorf("requests %+v, PSNR %+v", r.Requests, r.ViewPSNR)
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := emu.Run(t.Context(), load(t, "content.codec=h264")); err == nil || !strings.Contains(err.Error(), "ffmpeg") {
		t.Errorf("without ffmpeg the run gave %v", err)
	}
}

func TestContentAndViewersThatDoNotFitAreRefused(t *testing.T) {
	for set, want := range map[string]string{
		"workload.arrivals=player":                      "content.payload: sized",
		"content.payload=sized":                         `"size" is missing`,
		"content={payload: sized, size: [1MB, 2MB]}":    "2 sizes for 1",
		"content={kind: tiles, fov: 90}":                "not an angle",
		"content={kind: tiles, source: no-such-folder}": "no-such-folder",
		"workload.head=no-such-file":                    "no-such-file",
		"compute.profile=no-such-file":                  "no-such-file",
		"score=nonsense":                                "unknown score",
	} {
		if _, err := scenario.Parse("x", []byte("version: 1"), scenario.Options{Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", set, err, want)
		}
	}
}
