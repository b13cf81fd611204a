package scenario

import "github.com/vremu/vremu/emu/calibration"

// ComputeMode says where the time of a job comes from.
type ComputeMode string

// The modes.
const (
	Measured   ComputeMode = "measured"   // the work is done, and timed
	Calibrated ComputeMode = "calibrated" // the processor is held for the time that a profile gives
)

// Compute is how every node's jobs are timed.
type Compute struct {
	Mode ComputeMode
	// Profile is a file that vremu calibrate wrote. Empty means the built-in profile.
	Profile string
}

var computeSectionKeys = table[Compute]{
	field("mode", "measured", choice("compute mode", Measured, Calibrated), func(c *Compute) *ComputeMode { return &c.Mode }),
	field("profile", optional, filePath(func(path string) error {
		_, err := calibration.Load(path)
		return err
	}), func(c *Compute) *string { return &c.Profile }),
}
