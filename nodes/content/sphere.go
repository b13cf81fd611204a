package content

import "math"

// Radians returns the angle in radians.
func (d Degrees) Radians() float64 { return float64(d) * (math.Pi / 180) }

// Vector is a direction or a place: X to the right of, Y above, and Z towards the panorama's centre.
type Vector struct{ X, Y, Z float64 }

// Plus returns v + times*other.
func (v Vector) Plus(other Vector, times float64) Vector {
	return Vector{v.X + times*other.X, v.Y + times*other.Y, v.Z + times*other.Z}
}

// Dot returns the scalar product.
func (v Vector) Dot(other Vector) float64 { return v.X*other.X + v.Y*other.Y + v.Z*other.Z }

// Lens is a viewport turned to a pose. Places in its picture are in pixels from the top left corner, so the first
// pixel's centre is (0.5, 0.5).
type Lens struct {
	Right, Up, Forward Vector
	// Focal is the distance to the picture in pixels. Forward meets it at (CentreX, CentreY).
	Focal, CentreX, CentreY float64
}

// Lens returns the viewport as a head holds it. The pose's position plays no part.
func (v Viewport) Lens(pose Pose) Lens {
	sinYaw, cosYaw := math.Sincos(pose.Yaw.Radians())
	sinPitch, cosPitch := math.Sincos(pose.Pitch.Radians())
	sinRoll, cosRoll := math.Sincos(pose.Roll.Radians())
	right, up := Vector{cosYaw, 0, -sinYaw}, Vector{-sinPitch * sinYaw, cosPitch, -sinPitch * cosYaw}
	return Lens{
		Right:   Vector{}.Plus(right, cosRoll).Plus(up, -sinRoll),
		Up:      Vector{}.Plus(up, cosRoll).Plus(right, sinRoll),
		Forward: Vector{cosPitch * sinYaw, sinPitch, cosPitch * cosYaw},
		Focal:   float64(v.Width) / 2 / math.Tan(v.FOV.Radians()/2),
		CentreX: float64(v.Width) / 2, CentreY: float64(v.Height) / 2,
	}
}

// Ray returns the vector from the eye to a place in the picture, in pixels.
func (l *Lens) Ray(x, y float64) Vector {
	return Vector{}.Plus(l.Forward, l.Focal).Plus(l.Right, x-l.CentreX).Plus(l.Up, l.CentreY-y)
}

// Project is the inverse of [Lens.Ray]. The place means nothing unless the direction is ahead of the eye.
func (l *Lens) Project(direction Vector) (x, y float64, ahead bool) {
	depth := direction.Dot(l.Forward)
	scale := l.Focal / depth
	return l.CentreX + scale*direction.Dot(l.Right), l.CentreY - scale*direction.Dot(l.Up), depth > 0
}
