package scenario

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Arrivals says when a UE issues requests.
type Arrivals string

// The arrival processes.
const (
	Poisson Arrivals = "poisson" // at random instants, for a random view
	Pose    Arrivals = "pose"    // whenever a pose sample needs another item than the one before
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
	// Continue is the probability of going on to the next segment rather than starting a new video.
	Continue unit.Fraction
	// HeadSpeed is the root mean square of the yaw speed of a pose-driven viewer.
	HeadSpeed unit.DegreesPerSecond
	Rung      RungChoice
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
}

var workloadKeys = table[Workload]{
	field("arrivals", "poisson", choice("arrival process", Poisson, Pose),
		func(w *Workload) *Arrivals { return &w.Arrivals }),
	field("rate", "", ranged(unit.ParseFrequency, unit.Frequency.PerSecond, 1e-6, 100_000),
		func(w *Workload) *unit.Frequency { return &w.Rate }).
		defaultBy(func(w *Workload) string { return map[Arrivals]string{Poisson: "10/s", Pose: "90/s"}[w.Arrivals] }),
	field("zipf", "0.8", number(0, 10), func(w *Workload) *float64 { return &w.Zipf }),
	field("view_zipf", "0", number(0, 10), func(w *Workload) *float64 { return &w.ViewZipf }),
	field("continue", "80%", quantity(unit.ParseFraction, 0, 1), func(w *Workload) *unit.Fraction { return &w.Continue }),
	field("head_speed", "40deg/s", quantity(unit.ParseDegreesPerSecond, 0, 1000),
		func(w *Workload) *unit.DegreesPerSecond { return &w.HeadSpeed }),
	field("rung", "uniform", choice("rung choice", UniformRung, RadioRung), func(w *Workload) *RungChoice { return &w.Rung }),
	field("timeout", "2s", duration(time.Millisecond, time.Hour), func(w *Workload) *time.Duration { return &w.Timeout }),
	field("abandon", "false", boolean, func(w *Workload) *bool { return &w.Abandon }),
}

var displayKeys = table[Display]{
	field("refresh", "90Hz", frequency(1, 100*unit.KHz), func(d *Display) *unit.Frequency { return &d.Refresh }),
	field("budget", "20ms", duration(time.Microsecond, time.Hour), func(d *Display) *time.Duration { return &d.Budget }),
}
