package scene

const (
	// nearest is the distance in metres of depth level 255. Nothing in a scene is nearer to any camera of a rig.
	nearest = 2.0
	// eyeHeight is that of the rig's centre above the ground, in metres.
	eyeHeight = 1.5
	// Cameras stand widestBaseline metres apart, or closer where the rig would be larger than widestRig.
	widestBaseline = 0.06
	widestRig      = 1.0
)

// Camera is a place on the rig's plane, in metres right of and below its centre. All cameras look straight ahead.
type Camera struct {
	Right, Down float64
}

// Rig is a grid of cameras. With Wrap, the last row and column are next to the first.
type Rig struct {
	Rows, Columns int
	Wrap          bool
}

// Camera returns the camera of a view.
func (r Rig) Camera(row, column int) Camera {
	return Camera{Right: r.position(column, r.Columns), Down: r.position(row, r.Rows)}
}

func (r Rig) position(index, count int) float64 {
	if count < 2 {
		return 0
	}
	slot, spacing := index, widestBaseline
	if r.Wrap {
		// A ring is laid flat: out on the even slots, back on the odd ones.
		slot, spacing = min(2*index, 2*(count-index)-1), widestBaseline/2
	}
	return (float64(slot) - float64(count-1)/2) * min(spacing, widestRig/float64(count-1))
}

// Parallax returns how many pixels, per depth level, a point moves in the picture when the camera moves by metres.
func Parallax(metres float64, width, height int) float64 {
	return -metres * focalLength(width, height) / (255 * nearest)
}

// focalLength, in pixels, gives 53 degrees across the longer side.
func focalLength(width, height int) float64 { return float64(max(width, height)) }
