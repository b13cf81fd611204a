package scenario

import (
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/workload/head"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Arrivals says when a UE issues requests.
type Arrivals string

// The arrival processes.
const (
	Poisson Arrivals = "poisson" // at random instants, for a random view
	Pose    Arrivals = "pose"    // whenever a pose sample needs another item than the one before, or any viewport
	Player  Arrivals = "player"  // whenever the player's buffer has room for the next segment
	GoP     Arrivals = "gop"     // once a segment, item by item, for every base tile and the viewport's enhancements
)

// RungChoice says how a UE picks its rung of a ladder.
type RungChoice string

// The ways to pick a rung.
const (
	UniformRung RungChoice = "uniform" // any, drawn once per viewing
	RadioRung   RungChoice = "radio"   // the highest that the UE's equal share of its cell carries
)

// Workload is how every UE behaves.
type Workload struct {
	Arrivals Arrivals
	// Rate is requests per second for Poisson arrivals and pose samples per second otherwise, per UE.
	Rate unit.Frequency
	// Zipf is the skew of video popularity, and ViewZipf that of Poisson view popularity. 0 is uniform.
	Zipf, ViewZipf float64
	// ViewWalk is the probability that a drawn view is instead one step of a walk from the view before.
	ViewWalk unit.Fraction
	// Continue is the probability of going on to the next segment rather than starting a new video.
	Continue unit.Fraction
	// HeadSpeed is the root mean square of the yaw speed of a pose-driven viewer.
	HeadSpeed unit.DegreesPerSecond
	// Head is a head trace, or a folder of them, whose viewers the UEs take in turn. Empty means the synthetic model.
	Head string
	// Trace is a table of requests, and TraceColumns its mapping.
	Trace, TraceColumns string
	// TraceSpread is the time over which rows that are due at once are spaced out.
	TraceSpread time.Duration
	// HeadColumns maps the columns of a trace in no known format.
	HeadColumns string
	Rung        RungChoice
	// Window is the viewport of a GoP, at a random place. The zero Window means the tiles that the head needs.
	Window Window
	// Buffer is the most that a player holds, and Startup what it needs before it begins to play.
	Buffer, Startup time.Duration
	// Timeout is how long after its pose a request fails.
	Timeout time.Duration
	// Abandon makes a UE cancel its outstanding request when it issues the next.
	Abandon bool
}

// Display is the headset's screen.
type Display struct {
	Refresh unit.Frequency
	// Budget is the MTP that a request should stay within.
	Budget time.Duration
	// Warp is how often a viewer of tiles reprojects the picture to the newest pose; 0 means never.
	Warp unit.Frequency
	// SaveFrames is how many displayed pictures go into the run's folder.
	SaveFrames int
}

func arrivalsOf(w *Workload) string { return string(w.Arrivals) }

var workloadKeys = table[Workload]{
	field("arrivals", "poisson", choice("arrival process", Poisson, Pose, Player, GoP, Replay),
		func(w *Workload) *Arrivals { return &w.Arrivals }),
	field("rate", "", ranged(unit.ParseFrequency, unit.Frequency.PerSecond, 1e-6, 100_000),
		func(w *Workload) *unit.Frequency { return &w.Rate }).
		defaultBy(func(w *Workload) string { return map[Arrivals]string{Poisson: "10/s", Pose: "90/s"}[w.Arrivals] }).
		only("arrivals", arrivalsOf, "poisson", "pose"),
	field("trace", required, storedPath, func(w *Workload) *string { return &w.Trace }).only("arrivals", arrivalsOf, "trace"),
	field("trace_columns", optional, checkedText(replay.CheckColumns), func(w *Workload) *string { return &w.TraceColumns }).
		only("arrivals", arrivalsOf, "trace"),
	field("trace_spread", optional, duration(time.Microsecond, time.Hour), func(w *Workload) *time.Duration { return &w.TraceSpread }).
		only("arrivals", arrivalsOf, "trace"),
	field("zipf", "0.8", number(0, 10), func(w *Workload) *float64 { return &w.Zipf }),
	field("view_zipf", "0", number(0, 10), func(w *Workload) *float64 { return &w.ViewZipf }),
	field("view_walk", "0%", quantity(unit.ParseFraction, 0, 1), func(w *Workload) *unit.Fraction { return &w.ViewWalk }),
	field("continue", "80%", quantity(unit.ParseFraction, 0, 1), func(w *Workload) *unit.Fraction { return &w.Continue }),
	field("head_speed", "40deg/s", quantity(unit.ParseDegreesPerSecond, 0, 1000),
		func(w *Workload) *unit.DegreesPerSecond { return &w.HeadSpeed }),
	field("head_columns", optional, checkedText(func(text string) error { return head.Options{Columns: text}.Validate() }),
		func(w *Workload) *string { return &w.HeadColumns }),
	field("head", optional, storedPath, func(w *Workload) *string { return &w.Head }),
	field("buffer", "10s", duration(time.Millisecond, time.Hour), func(w *Workload) *time.Duration { return &w.Buffer }).
		only("arrivals", arrivalsOf, "player"),
	field("startup", "1s", duration(time.Millisecond, time.Hour), func(w *Workload) *time.Duration { return &w.Startup }).
		only("arrivals", arrivalsOf, "player", "gop"),
	windowKey,
	field("rung", "uniform", choice("rung choice", UniformRung, RadioRung), func(w *Workload) *RungChoice { return &w.Rung }),
	field("timeout", "2s", duration(time.Millisecond, time.Hour), func(w *Workload) *time.Duration { return &w.Timeout }),
	field("abandon", "false", boolean, func(w *Workload) *bool { return &w.Abandon }),
}

var displayKeys = table[Display]{
	field("refresh", "90Hz", frequency(1, 100*unit.KHz), func(d *Display) *unit.Frequency { return &d.Refresh }),
	field("budget", "20ms", duration(time.Microsecond, time.Hour), func(d *Display) *time.Duration { return &d.Budget }),
	field("warp", "", warpRate, func(d *Display) *unit.Frequency { return &d.Warp }).
		defaultBy(func(d *Display) string { return min(max(d.Refresh, 1), maxWarpRate).String() }),
	field("save_frames", "0", integer(0, 100), func(d *Display) *int { return &d.SaveFrames }),
}

const maxWarpRate = unit.KHz

var warpRate = codec[unit.Frequency]{
	read: func(r *reader, value *document.Value) unit.Frequency {
		if strings.EqualFold(strings.TrimSpace(value.Text), "off") {
			return 0
		}
		return frequency(1, maxWarpRate).read(r, value)
	},
	write: func(rate unit.Frequency) *document.Value {
		if rate == 0 {
			return stringValue("off")
		}
		return document.NewScalar(rate.String())
	},
	shape: either(frequency(1, maxWarpRate).shape, wordShape("off")),
}

// checkViewers checks what the workload needs of the content and of its own files.
func checkViewers(r *reader, root *document.Value, s *Scenario) {
	w, at := s.Workload, root.At("workload")
	if w.Head != "" && len(r.problems) == 0 {
		if _, err := head.Read(w.Head, head.Options{Columns: w.HeadColumns}); err != nil {
			r.failWith(at.At("head"), err)
		}
	}
	kind := s.Content.Kind
	followsHead := kind.Has(content.Viewports) || kind.Has(content.Synthesis) && w.Arrivals != Poisson
	switch {
	case len(r.problems) > 0:
	case w.Arrivals == Replay:
		checkReplay(r, root, s)
	case w.Head != "" && !followsHead:
		r.fail(at.At("head"), "nothing here follows a head", "use content of kind tiles, or views with arrivals: pose")
	case w.Arrivals == GoP:
		checkGoPs(r, at, s)
	case w.Arrivals != Player:
	case kind.Has(content.Viewports) || !s.Content.HasWholeSegments():
		r.fail(at.At("arrivals"), "a player needs whole segments of views or of a ladder, and a real payload is one frame",
			"set content.payload: sized, and content.size to the size of a segment")
	case w.Buffer < max(w.Startup, s.Content.SegmentDuration):
		r.fail(blame(at, "buffer", "startup"), "the buffer must hold a segment, and what start-up needs", "raise workload.buffer")
	}
}
