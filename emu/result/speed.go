package result

// maxSpeedGap is how far from another a host's speed may be, as a share of that one, for compute times to count as alike.
const maxSpeedGap = 0.25

// Speed is how fast a host does a fixed job, against the host of the built-in calibration profile.
type Speed float64

// FarFrom reports whether a speed is over 25% above or below another.
func (s Speed) FarFrom(other Speed) bool { return max(s-other, other-s) > maxSpeedGap*other }
