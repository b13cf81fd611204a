package content

import "github.com/vremu/vremu/linkmodel/unit"

// Degrees is an angle.
type Degrees float64

// Pose is where a head is and where it looks. Yaw 0, pitch 0 is the centre of the equirectangular picture. Yaw turns
// right, then pitch tilts up, then roll leans the head to the right.
type Pose struct {
	Yaw, Pitch, Roll Degrees
	// X, Y and Z are the offset from the camera: to the right of, above, and towards the picture's centre.
	X, Y, Z unit.Metres
}

// Viewport is a flat picture with square pixels.
type Viewport struct {
	Resolution
	// FOV is the horizontal field of view.
	FOV Degrees
}
