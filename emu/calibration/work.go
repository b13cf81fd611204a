package calibration

import "cmp"

// Operation is one kind of job, named after the method of media.Workspace that does it.
type Operation string

// The operations.
const (
	Decode     Operation = "decode"
	Synthesise Operation = "synthesise"
	Transcode  Operation = "transcode"
	Render     Operation = "render"
	Compose    Operation = "compose"
	Draw       Operation = "draw"
	Warp       Operation = "warp"
)

// Work describes one job. An operation ignores the amounts that are not listed for it:
//
//	Decode        InputPixels
//	Synthesise    OutputPixels
//	Transcode     InputPixels, OutputPixels
//	Render, Draw  InputPixels: the area of all tile payloads; Inputs: their number;
//	              OutputPixels: the part of the viewport that they cover; ViewportPixels
//	Compose       InputPixels: the area of all rendered parts; Inputs: their number; OutputPixels: the viewport
//	Warp          OutputPixels
//
// A tile's area is its share of the panorama, or a quarter of that for the base of two layers.
type Work struct {
	Op Operation `json:"operation"`
	// Codec is "jpeg" (also ""), "h264" or "hevc".
	Codec        string `json:"codec"`
	InputPixels  int    `json:"input_pixels"`
	OutputPixels int    `json:"output_pixels"`
	Inputs       int    `json:"inputs"`
	// ViewportPixels is the whole viewport, all of which H.264 and HEVC encode for any part. 0 means OutputPixels.
	ViewportPixels int `json:"viewport_pixels,omitempty"`
}

// Payload is one kind of encoded picture.
type Payload string

// The kinds of payload.
const (
	View            Payload = "view" // with its depth
	SynthesisedView Payload = "synthesised_view"
	Rung            Payload = "rung"
	BaseTile        Payload = "base_tile"
	EnhancementTile Payload = "enhancement_tile"
	RenderedPart    Payload = "rendered_part"
)

var (
	codecs     = []string{"jpeg", "h264", "hevc"}
	operations = []Operation{Decode, Synthesise, Transcode, Render, Compose, Draw, Warp}
	payloads   = []Payload{View, SynthesisedView, Rung, BaseTile, EnhancementTile, RenderedPart}
)

// terms returns the amounts that the work's cost grows with.
func (w Work) terms() terms {
	in, out := float64(w.InputPixels), float64(w.OutputPixels)
	switch w.Op {
	case Decode:
		return areaTerms(in)
	case Synthesise, Warp:
		return areaTerms(out)
	case Transcode:
		return terms{1, in, out}
	}
	return terms{1, in, out, float64(w.Inputs), float64(cmp.Or(w.ViewportPixels, w.OutputPixels))}
}
