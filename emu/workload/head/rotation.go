package head

import (
	"math"

	"gonum.org/v1/gonum/num/quat"

	"github.com/vremu/vremu/nodes/content"
)

const degree = math.Pi / 180

// rotation is a unit quaternion on the axes x right, y up and z forward. It turns (0,0,1) into the view direction.
type rotation quat.Number

// unitTolerance is how far from 1 the length of a recorded quaternion or direction may be. Rounding to two decimals
// stays within it; columns that hold something else do not.
const unitTolerance = 0.05

// fromQuaternion reports whether the length is close enough to 1.
func fromQuaternion(x, y, z, w float64) (rotation, bool) {
	q := quat.Number{Real: w, Imag: x, Jmag: y, Kmag: z}
	length := quat.Abs(q)
	return rotation(quat.Scale(1/length, q)), math.Abs(length-1) <= unitTolerance
}

// fromAngles takes radians, in the senses of [content.Pose].
func fromAngles(yaw, pitch, roll float64) rotation {
	var turn, tilt, lean quat.Number
	turn.Jmag, turn.Real = math.Sincos(yaw / 2)
	tilt.Imag, tilt.Real = math.Sincos(-pitch / 2)
	lean.Kmag, lean.Real = math.Sincos(-roll / 2)
	return rotation(quat.Mul(quat.Mul(turn, tilt), lean))
}

// fromDirection takes a vector of any length but 0.
func fromDirection(x, y, z, roll float64) rotation {
	return fromAngles(math.Atan2(x, z), math.Atan2(y, math.Hypot(x, z)), roll)
}

func (r rotation) forward() (x, y, z float64) {
	return 2 * (r.Imag*r.Kmag + r.Jmag*r.Real), 2 * (r.Jmag*r.Kmag - r.Imag*r.Real), 1 - 2*(r.Imag*r.Imag+r.Jmag*r.Jmag)
}

func (r rotation) pose() content.Pose {
	x, y, z, w := r.Imag, r.Jmag, r.Kmag, r.Real
	right, up, ahead := r.forward()
	level := math.Hypot(right, ahead)
	yaw, roll := math.Atan2(right, ahead), math.Atan2(-2*(x*y+z*w), 1-2*(x*x+z*z))
	if level < 1e-7 { // at a pole, yaw and roll are one turn
		yaw, roll = math.Atan2(-2*(x*z-y*w), 1-2*(y*y+z*z)), 0
	}
	return content.Pose{
		Yaw:   content.Degrees(yaw / degree),
		Pitch: content.Degrees(math.Atan2(up, level) / degree),
		Roll:  content.Degrees(roll / degree),
	}
}

// towards is spherical linear interpolation.
func (r rotation) towards(other rotation, share float64) rotation {
	cosine := r.Real*other.Real + r.Imag*other.Imag + r.Jmag*other.Jmag + r.Kmag*other.Kmag
	from, to := 1-share, share
	if angle := math.Acos(min(math.Abs(cosine), 1)); angle > 1e-6 {
		sine := math.Sin(angle)
		from, to = math.Sin(from*angle)/sine, math.Sin(to*angle)/sine
	}
	to = math.Copysign(to, cosine) // q and -q are one rotation
	return rotation(quat.Add(quat.Scale(from, quat.Number(r)), quat.Scale(to, quat.Number(other))))
}
