package costs

import (
	"testing"
	"time"

	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

func costsOf(t *testing.T, contentKeys string) *Costs {
	t.Helper()
	s, err := scenario.Parse("test", []byte("version: 1\ncontent: "+contentKeys), scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func builtInSize(t *testing.T, payload calibration.Payload, pixels int) unit.Size {
	t.Helper()
	size, err := calibration.BuiltIn().Size(payload, "jpeg", pixels)
	if err != nil {
		t.Fatal(err)
	}
	return size
}

func TestJobsArePricedByTheirPixels(t *testing.T) {
	views, ladder := costsOf(t, "{frame: 400x200}"), costsOf(t, "{kind: ladder, ladder: [800x400, 200x100]}")
	// A tile is 200x200. Straight ahead, the viewport shows the four tiles around the panorama's centre.
	flat := costsOf(t, "{kind: tiles, tiles: 4x8, panorama: 1600x800, viewport: 300x200, fov: 60deg}")
	layered := costsOf(t, "{kind: tiles, tiles: 4x8, panorama: 1600x800, viewport: 300x200, fov: 60deg, layers: 2}")
	top, low := content.Item{}, content.Item{Level: 1}
	oneTile := []content.Item{{Row: 1, Column: 3}, {Row: 1, Column: 3, Level: 1}}
	rendering := calibration.Work{Op: calibration.Render, Inputs: 2, InputPixels: 50_000, OutputPixels: 15_000, ViewportPixels: 60_000}
	drawing := rendering
	drawing.Op = calibration.Draw
	for name, test := range map[string]struct {
		got  time.Duration
		work calibration.Work
	}{
		"a view":         {views.Decode(top), calibration.Work{Op: calibration.Decode, InputPixels: 80_000}},
		"a rung":         {ladder.Decode(low), calibration.Work{Op: calibration.Decode, InputPixels: 20_000}},
		"a lone base":    {flat.Decode(top), calibration.Work{Op: calibration.Decode, InputPixels: 40_000}},
		"a halved base":  {layered.Decode(top), calibration.Work{Op: calibration.Decode, InputPixels: 10_000}},
		"an enhancement": {layered.Decode(low), calibration.Work{Op: calibration.Decode, InputPixels: 40_000}},
		"a synthesis":    {views.Step(scheme.Step{Op: scheme.OpSynthesise}), calibration.Work{Op: calibration.Synthesise, OutputPixels: 80_000}},
		"a transcoding": {ladder.Step(scheme.Transcode(0, low, scheme.Read(0, top))),
			calibration.Work{Op: calibration.Transcode, InputPixels: 320_000, OutputPixels: 20_000}},
		"a rendering": {layered.Step(scheme.Step{Op: scheme.OpRender, Inputs: []scheme.Step{scheme.Read(0, oneTile[0]), scheme.Read(0, oneTile[1])}}),
			rendering},
		"a drawing": {layered.Draw(content.Pose{}, oneTile), drawing},
		"a composition": {layered.Compose(content.Pose{}, oneTile),
			calibration.Work{Op: calibration.Compose, Inputs: 1, InputPixels: 15_000, OutputPixels: 60_000}},
	} {
		if want, err := calibration.BuiltIn().Cost(test.work); err != nil || test.got != want {
			t.Errorf("%s takes %v, not %v (%v)", name, test.got, want, err)
		}
	}
	if got, want := layered.PartSize(content.Pose{}, oneTile), builtInSize(t, calibration.RenderedPart, 15_000); got != want {
		t.Errorf("a quarter of the viewport has %s, not %s", got, want)
	}
}

func TestASynthesisedViewIsSmallerUnlessSized(t *testing.T) {
	original := builtInSize(t, calibration.View, 80_000)
	if got, want := costsOf(t, "{frame: 400x200}").SynthesisedSize(content.Item{}, original), builtInSize(t, calibration.SynthesisedView, 80_000); got != want {
		t.Errorf("a real one has %s, not %s", got, want)
	}
	if got := costsOf(t, "{payload: sized, size: 1MB}").SynthesisedSize(content.Item{}, unit.MB); got != unit.MB {
		t.Errorf("a sized one has %s", got)
	}
}
