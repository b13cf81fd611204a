// Package costs prices a scenario's jobs and derived payloads from a calibration profile.
package costs

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Costs is safe for concurrent use.
type Costs struct {
	Profile *calibration.Profile
	content scenario.Content
}

// New loads the scenario's profile, and fails if it has nothing on the scenario's codec.
func New(s *scenario.Scenario) (*Costs, error) {
	c := &Costs{Profile: calibration.BuiltIn(), content: s.Content}
	if s.Compute.Profile != "" {
		var err error
		if c.Profile, err = calibration.Load(s.Compute.Profile); err != nil {
			return nil, err
		}
	}
	for _, op := range []calibration.Operation{
		calibration.Decode, calibration.Synthesise, calibration.Transcode, calibration.Render, calibration.Compose, calibration.Draw,
	} {
		if _, err := c.Profile.Cost(calibration.Work{Op: op, Codec: s.Content.Codec, InputPixels: 1, OutputPixels: 1, Inputs: 1}); err != nil {
			return nil, err
		}
	}
	for _, payload := range []calibration.Payload{calibration.View, calibration.SynthesisedView, calibration.RenderedPart} {
		if _, err := c.Profile.Size(payload, s.Content.Codec, 1); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Label names the profile in a result.
func (c *Costs) Label() string {
	p := c.Profile
	return fmt.Sprintf("%s (%s, %s)", p.Name, p.Host.CPU, p.Date)
}

func (c *Costs) of(work calibration.Work) time.Duration {
	work.Codec = c.content.Codec
	cost, _ := c.Profile.Cost(work) // New has checked every operation
	return max(cost, time.Microsecond)
}

func (c *Costs) size(payload calibration.Payload, pixels int) unit.Size {
	size, _ := c.Profile.Size(payload, c.content.Codec, pixels) // New has checked every payload
	return max(size, 1)
}

// pixels returns the area of an item's picture.
func (c *Costs) pixels(item content.Item) int {
	pixels := c.content.Levels[item.Level].Pixels()
	if c.content.Kind.Has(content.Viewports) {
		pixels /= c.content.Rows * c.content.Columns
		if item.Level == 0 && len(c.content.Levels) > 1 {
			pixels /= 4 // a base that has an enhancement is coded at half the width and height
		}
	}
	return pixels
}

// covered estimates the area of the viewport that some of its tiles fill, taking all of them to fill equal shares.
func (c *Costs) covered(pose content.Pose, tiles []content.Item) int {
	bases := 0
	for _, tile := range tiles {
		if tile.Level == 0 {
			bases++
		}
	}
	return c.content.Viewport.Pixels() * bases / max(bases, len(c.content.TilesFor(pose)))
}

func (c *Costs) rendering(op calibration.Operation, pose content.Pose, tiles []content.Item) time.Duration {
	work := calibration.Work{Op: op, Inputs: len(tiles), OutputPixels: c.covered(pose, tiles), ViewportPixels: c.content.Viewport.Pixels()}
	for _, tile := range tiles {
		work.InputPixels += c.pixels(tile)
	}
	return c.of(work)
}

// Step returns the CPU time of a step that computes.
func (c *Costs) Step(step scheme.Step) time.Duration {
	switch step.Op {
	case scheme.OpSynthesise:
		return c.of(calibration.Work{Op: calibration.Synthesise, OutputPixels: c.pixels(step.Item)})
	case scheme.OpTranscode:
		return c.of(calibration.Work{Op: calibration.Transcode, InputPixels: c.pixels(step.Inputs[0].Item), OutputPixels: c.pixels(step.Item)})
	case scheme.OpRender:
		return c.rendering(calibration.Render, step.Pose, step.Tiles())
	default:
		return 0
	}
}

// Decode returns a UE's CPU time for an item.
func (c *Costs) Decode(item content.Item) time.Duration {
	return c.of(calibration.Work{Op: calibration.Decode, InputPixels: c.pixels(item)})
}

// Compose returns a UE's CPU time for the part that was rendered from some tiles.
func (c *Costs) Compose(pose content.Pose, tiles []content.Item) time.Duration {
	covered := c.covered(pose, tiles)
	return c.of(calibration.Work{Op: calibration.Compose, Inputs: 1, InputPixels: covered, OutputPixels: c.content.Viewport.Pixels()})
}

// Draw returns a UE's CPU time to render tiles itself.
func (c *Costs) Draw(pose content.Pose, tiles []content.Item) time.Duration {
	return c.rendering(calibration.Draw, pose, tiles)
}

// PartSize returns the size of the part that is rendered from some tiles.
func (c *Costs) PartSize(pose content.Pose, tiles []content.Item) unit.Size {
	return c.size(calibration.RenderedPart, c.covered(pose, tiles))
}

// SynthesisedSize returns the size of a synthesised view, given that of the original.
func (c *Costs) SynthesisedSize(view content.Item, original unit.Size) unit.Size {
	if c.content.Payload == scenario.Sized {
		return original
	}
	pixels := c.pixels(view)
	return original * c.size(calibration.SynthesisedView, pixels) / c.size(calibration.View, pixels)
}
