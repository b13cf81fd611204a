package scene

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

const hallHeight = 7

// Hall is a scene that surrounds the camera: a floor, four walls, a ceiling, and a yard's bodies spread all round.
// It is read-only, and so safe for concurrent use.
type Hall struct {
	texture *texture
	// solids starts with the six faces of the hall, in the order of [faceOf].
	solids []solid
	// pitch is the angle between a panorama's pixels, which sets how fine textures are.
	pitch float32
}

const hallFaces = 6

// NewHall returns the hall that seed and index determine, textured for a panorama of some width.
func NewHall(seed uint64, index, panoramaWidth int) *Hall {
	yard, random := New(seed, index), rand.New(rand.NewPCG(^seed, uint64(index)))
	h := &Hall{texture: yard.texture, pitch: 2 * math.Pi / float32(panoramaWidth)}
	for face := range hallFaces {
		look := yard.solids[face*3]
		look.centre, look.density = vector{}, 18+12*random.Float32()
		h.solids = append(h.solids, look)
	}
	for i, body := range yard.solids[wall+1:] {
		// Bodies crowd towards the front, as in a film.
		turn := float64((i+index%100)*618%1000)/500 - 1
		sin, cos := math.Sincos(math.Pi * turn * (0.5 + 0.5*turn*turn))
		distance := 0.8 * body.centre.z
		body.centre.x, body.centre.z = distance*float32(sin), distance*float32(cos)
		body.half.x, body.half.z, body.density = 1.5*body.half.x, 1.5*body.half.z, 0.6*body.density
		if body.shape == ball {
			body.half.y = body.half.x
			body.centre.y = min((0.25-0.8*random.Float32())*distance, eyeHeight-body.half.y)
		}
		h.solids = append(h.solids, body)
	}
	return h
}

// Panorama returns the equirectangular picture from the camera's centre, and the depth level of each pixel.
func (h *Hall) Panorama(size content.Resolution) (*image.YCbCr, picture.Plane) {
	around := make([]vector, size.Width)
	for x := range around {
		sin, cos := math.Sincos(2 * math.Pi * ((float64(x)+0.5)/float64(size.Width) - 0.5))
		around[x] = vector{x: float32(sin), z: float32(cos)}
	}
	return h.render(size, vector{}, func(rays []vector, y int) {
		sin, cos := math.Sincos(math.Pi * ((float64(y)+0.5)/float64(size.Height) - 0.5))
		for x, level := range around {
			rays[x] = vector{level.x * float32(cos), float32(sin), level.z * float32(cos)}
		}
	})
}

// View returns what a head sees from its own position.
func (h *Hall) View(viewport content.Viewport, pose content.Pose) *image.YCbCr {
	lens, eye := viewport.Lens(pose), vector{float32(pose.X), -float32(pose.Y), float32(pose.Z)}
	view, _ := h.render(viewport.Resolution, eye, func(rays []vector, y int) {
		for x := range rays {
			ray := lens.Ray(float64(x)+0.5, float64(y)+0.5)
			length := math.Sqrt(ray.Dot(ray))
			rays[x] = vector{float32(ray.X / length), float32(-ray.Y / length), float32(ray.Z / length)}
		}
	})
	return view
}

// render casts the unit rays that aim gives for each row.
func (h *Hall) render(size content.Resolution, eye vector, aim func(rays []vector, y int)) (*image.YCbCr, picture.Plane) {
	const bundle = 16 // rays that share a search for the bodies near them
	canvas := newCanvas(size.Width, size.Height)
	rays, near := make([]vector, size.Width), make([]uint8, 0, len(h.solids))
	for y := range size.Height {
		aim(rays, y)
		for x, ray := range rays {
			if x%bundle == 0 {
				near = h.near(near[:0], eye, ray, rays[min(x+bundle, len(rays))-1])
			}
			first := h.cast(eye, ray, near)
			light, grain := h.shade(eye, ray, first)
			canvas.set(x, y, &h.solids[first.solid], first, light, grain, picture.Nearness/first.z)
		}
		canvas.endRow(y)
	}
	return canvas.finish()
}

// near appends the bodies that a ray between first and last may meet.
func (h *Hall) near(bodies []uint8, eye, first, last vector) []uint8 {
	spread := 1.1 * last.plus(first, -1).length()
	for i := hallFaces; i < len(h.solids); i++ {
		centre, radius := h.solids[i].centre.plus(eye, -1), h.solids[i].half.length()
		aside := centre.plus(first, -max(centre.dot(first), 0))
		if aside.length() < radius+spread*(centre.length()+radius) {
			bodies = append(bodies, uint8(i))
		}
	}
	return bodies
}

// cast returns the first surface on a ray, with z the distance along it.
func (h *Hall) cast(eye, ray vector, bodies []uint8) hit {
	first := hit{z: math.MaxFloat32}
	middle, half := vector{y: eyeHeight - hallHeight/2.0}.plus(eye, -1), vector{wallDistance, hallHeight / 2.0, wallDistance}
	for axis := range uint8(3) {
		if _, leave := slab(middle.along(axis), half.along(axis), ray.along(axis)); leave > 0 && leave < first.z {
			first = hit{z: leave, solid: faceOf(axis, ray), side: axis}
		}
	}
	for _, i := range bodies {
		body := &h.solids[i]
		centre, met := body.centre.plus(eye, -1), hit{solid: i}
		if body.shape == ball {
			along := centre.dot(ray)
			discriminant := along*along - centre.dot(centre) + body.half.x*body.half.x
			if discriminant < 0 {
				continue
			}
			met.z = along - float32(math.Sqrt(float64(discriminant)))
		} else {
			back := first.z
			for axis := range uint8(3) {
				enter, leave := slab(centre.along(axis), body.half.along(axis), ray.along(axis))
				back = min(back, leave)
				if enter > met.z {
					met.z, met.side = enter, axis
				}
			}
			if met.z > back {
				continue
			}
		}
		if met.z > 0 && met.z < first.z {
			first = met
		}
	}
	return first
}

func faceOf(axis uint8, ray vector) uint8 {
	if ray.along(axis) > 0 {
		return 2*axis + 1
	}
	return 2 * axis
}

// shade returns the light that falls on a hit, and the texture there. Both depend on the point alone, not on the eye.
func (h *Hall) shade(eye, ray vector, at hit) (light, grain float32) {
	body, point := &h.solids[at.solid], eye.plus(ray, at.z)
	p, distance := point.plus(body.centre, -1), point.length()
	u, v := p.along((at.side+1)%3), p.along((at.side+2)%3)
	facing := -sun.along(at.side)
	if ray.along(at.side) < 0 {
		facing = -facing
	}
	// A slanted face squeezes its texture.
	squareness := max(float32(math.Abs(float64(point.along(at.side))))/distance, 0.1)
	if at.solid >= hallFaces && body.shape == ball {
		u, v, facing, squareness = p.x+0.7*p.z, p.y+0.4*p.z, p.dot(sun)/body.half.x, 0.7
	}
	density := body.density * max(1, 2/(h.pitch*sharpestFocal))
	footprint := 1.2 * density * distance * h.pitch / float32(math.Sqrt(float64(squareness)))
	return 0.75 + 0.3*facing, body.veined(h.texture.filtered(body.u+u*density, body.v+v*density, footprint))
}

func (a vector) plus(b vector, times float32) vector {
	return vector{a.x + times*b.x, a.y + times*b.y, a.z + times*b.z}
}

func (a vector) length() float32 { return float32(math.Sqrt(float64(a.dot(a)))) }

func (a vector) along(axis uint8) float32 { return [3]float32{a.x, a.y, a.z}[axis] }
