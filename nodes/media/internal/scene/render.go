package scene

import (
	"image"
	"math"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// sharpestFocal is the focal length at which a texel covers about a pixel. Larger frames get finer textures, not
// blurred ones, so their coded size keeps growing with their area.
const sharpestFocal = 640

// sun points towards the light.
var sun = vector{-0.42, -0.66, -0.62}

// hit is the first surface on a ray.
type hit struct {
	z     float32
	solid uint8
	side  uint8 // of a box: the axis that the face is square to
}

// caster holds one row of rays. The ray of pixel x is eye + z*(slopes[x], dy, 1).
type caster struct {
	eye    vector
	focal  float32
	slopes []float32
	dy     float32
	hits   []hit
}

// Render returns what a camera sees, and the depth level of each pixel: 255 at 2 m, inversely proportional to
// distance, never 0. Width and height must be even.
func (s *Scene) Render(camera Camera, width, height int) (*image.YCbCr, picture.Plane) {
	canvas := newCanvas(width, height)
	c := caster{
		eye:   vector{x: float32(camera.Right), y: float32(camera.Down)},
		focal: float32(focalLength(width, height)), slopes: make([]float32, width), hits: make([]hit, width),
	}
	for x := range c.slopes {
		c.slopes[x] = (float32(x) - float32(width-1)/2) / c.focal
	}
	for y := range height {
		c.dy = (float32(y) - float32(height-1)/2) / c.focal
		c.cast(s.solids)
		for x, h := range c.hits {
			body := &s.solids[h.solid]
			light, grain := c.shade(s.texture, body, h, c.slopes[x])
			canvas.set(x, y, body, h, light, grain, 255*nearest/h.z)
		}
		canvas.endRow(y)
	}
	return canvas.finish()
}

// cast finds the first surface on each ray of the row.
func (c *caster) cast(solids []solid) {
	backdrop := hit{z: wallDistance, solid: uint8(wall)}
	if drop := eyeHeight - c.eye.y; c.dy*wallDistance > drop {
		backdrop = hit{z: drop / c.dy, solid: uint8(ground)}
	}
	for x := range c.hits {
		c.hits[x] = backdrop
	}
	for i := int(wall) + 1; i < len(solids); i++ {
		half, centre := solids[i].half, solids[i].centre
		centre.x, centre.y = centre.x-c.eye.x, centre.y-c.eye.y
		// The stretch of z over which this row's rays are level with the body's bounding box.
		front, side := centre.z-half.z, uint8(2)
		enter, leave := slab(centre.y, half.y, c.dy)
		if enter > front {
			front, side = enter, 1
		}
		back := min(centre.z+half.z, leave)
		if front > back {
			continue
		}
		left, right := centre.x-half.x, centre.x+half.x
		middle := float32(len(c.hits)) / 2
		first := max(int(min(left/front, left/back)*c.focal+middle)-1, 0)
		last := min(int(max(right/front, right/back)*c.focal+middle)+1, len(c.hits)-1)
		for x := first; x <= last; x++ {
			dx, h := c.slopes[x], hit{z: front, solid: uint8(i), side: side}
			if solids[i].shape == ball {
				a, b := dx*dx+c.dy*c.dy+1, dx*centre.x+c.dy*centre.y+centre.z
				discriminant := b*b - a*(centre.dot(centre)-half.x*half.x)
				if discriminant < 0 {
					continue
				}
				h.z, h.side = (b-float32(math.Sqrt(float64(discriminant))))/a, 0
			} else {
				enter, leave := slab(centre.x, half.x, dx)
				if enter > h.z {
					h.z, h.side = enter, 0
				}
				if h.z > back || h.z > leave {
					continue
				}
			}
			if h.z < c.hits[x].z {
				c.hits[x] = h
			}
		}
	}
}

// slab returns the stretch of z over which slope*z is within half of centre. Even sizes never give a slope of 0.
func slab(centre, half, slope float32) (enter, leave float32) {
	if slope < 0 {
		half = -half
	}
	return (centre - half) / slope, (centre + half) / slope
}

// shade returns the light that falls on a hit, and the texture there.
func (c *caster) shade(t *texture, body *solid, h hit, dx float32) (light, grain float32) {
	p := vector{c.eye.x + dx*h.z - body.centre.x, c.eye.y + c.dy*h.z - body.centre.y, h.z - body.centre.z}
	// Slanted faces squeeze their texture, so it is stretched along z by about as much to keep it from aliasing.
	u, v, facing := p.x, p.y, -sun.z
	switch {
	case body.shape == ground:
		v, facing = 0.25*p.z, -sun.y
	case body.shape == ball:
		facing = max(p.dot(sun)/body.half.x, 0)
	case body.shape == box && h.side == 0:
		u, facing = 0.2*p.z, max(p.x*sun.x/body.half.x, 0)
	case body.shape == box && h.side == 1:
		v, facing = 0.2*p.z, -sun.y
	}
	density := body.density * max(1, c.focal/sharpestFocal)
	grain = t.filtered(body.u+u*density, body.v+v*density, 1.2*density*h.z/c.focal)
	return 0.5 + 0.65*facing, body.veined(grain)
}

func (s *solid) veined(grain float32) float32 {
	folded := 1.6*float32(math.Abs(float64(grain))) - 1.2
	return grain + (folded-grain)*s.veins
}

func (a vector) dot(b vector) float32 { return a.x*b.x + a.y*b.y + a.z*b.z }

func toByte(value float32) uint8 { return uint8(min(max(int32(value+0.5), 0), 255)) }
