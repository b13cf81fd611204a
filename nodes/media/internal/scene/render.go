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
	texture, depth, owners := picture.New(width, height), picture.NewPlane(width, height), picture.NewPlane(width, height)
	c := caster{
		eye:   vector{x: float32(camera.Right), y: float32(camera.Down)},
		focal: float32(focalLength(width, height)), slopes: make([]float32, width), hits: make([]hit, width),
	}
	for x := range c.slopes {
		c.slopes[x] = (float32(x) - float32(width-1)/2) / c.focal
	}
	planes := picture.Planes(texture)
	cb, cr := make([]float32, width/2), make([]float32, width/2)
	for y := range height {
		c.dy = (float32(y) - float32(height-1)/2) / c.focal
		c.cast(s.solids)
		lumas, levels, owner := planes[0].Row(y), depth.Row(y), owners.Row(y)
		for x, h := range c.hits {
			body := &s.solids[h.solid]
			light, grain := c.shade(s.texture, body, h, c.slopes[x])
			lumas[x] = toByte(body.luma * light * (1 + body.contrast*grain))
			cb[x/2] += light * (body.cb - 3*grain)
			cr[x/2] += light * (body.cr + 2*grain)
			levels[x], owner[x] = toByte(255*nearest/h.z), h.solid<<2|h.side
		}
		if y%2 == 1 {
			cbRow, crRow := planes[1].Row(y/2), planes[2].Row(y/2)
			for x := range cb {
				cbRow[x], crRow[x] = toByte(128+cb[x]/4), toByte(128+cr[x]/4)
				cb[x], cr[x] = 0, 0
			}
		}
	}
	softenOutlines(planes[0], owners)
	return texture, depth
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
	folded := 1.6*float32(math.Abs(float64(grain))) - 1.2
	return 0.5 + 0.65*facing, grain + (folded-grain)*body.veins
}

// softenOutlines blurs the pixels where two surfaces meet, as a lens would.
func softenOutlines(luma, owners picture.Plane) {
	above, sharp := make([]uint8, luma.Width), make([]uint8, luma.Width)
	copy(above, luma.Row(0))
	for y := 1; y < luma.Height-1; y++ {
		row, below := luma.Row(y), luma.Row(y+1)
		up, own, down := owners.Row(y-1), owners.Row(y), owners.Row(y+1)
		copy(sharp, row)
		for x := 1; x < len(row)-1; x++ {
			if o := own[x]; (o^own[x-1])|(o^own[x+1])|(o^up[x])|(o^down[x]) != 0 {
				around := int(sharp[x-1]) + int(sharp[x+1]) + int(above[x]) + int(below[x])
				row[x] = uint8((4*int(sharp[x]) + around + 4) / 8)
			}
		}
		above, sharp = sharp, above
	}
}

func (a vector) dot(b vector) float32 { return a.x*b.x + a.y*b.y + a.z*b.z }

func toByte(value float32) uint8 { return uint8(min(max(int32(value+0.5), 0), 255)) }
