package result

// maxSpeedGap is how much faster than another a host may be, for their compute times to count as alike.
const maxSpeedGap = 1.25

// Speed is how fast a host does a fixed job, against the host of the built-in calibration profile.
type Speed float64

// FarFrom reports whether either of two speeds is over 25% above the other.
func (s Speed) FarFrom(other Speed) bool { return max(s, other) > maxSpeedGap*min(s, other) }
