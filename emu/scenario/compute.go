package scenario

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
}

var computeSectionKeys = table[Compute]{
	field("mode", "measured", choice("compute mode", Measured, Calibrated), func(c *Compute) *ComputeMode { return &c.Mode }),
}
