// Package scene makes procedural 3D scenes and ray-casts their texture and depth for any camera of a rig.
//
// A scene is a yard: ground, a back wall, boxes and balls. Light is diffuse, so a point has one colour from every
// camera. Axes are in metres from the rig's centre: x right, y down, z ahead.
package scene

import (
	"image/color"
	"math/rand/v2"
)

const (
	wallDistance = 9.0
	solidCount   = 18
)

type vector struct{ x, y, z float32 }

type shape uint8

const (
	ground shape = iota
	wall
	box
	ball
)

// solid is a textured body with its edges along the axes.
type solid struct {
	shape        shape
	centre, half vector
	luma, cb, cr float32 // chroma is about zero
	contrast     float32
	veins        float32 // how far the noise is folded into sharp lines, from 0 to 1
	density      float32 // texels per metre
	u, v         float32 // where in the texture the surface starts
}

// Scene is read-only, and so safe for concurrent use.
type Scene struct {
	texture *texture
	solids  []solid // indexed by shape for the ground and the wall
}

// New returns the scene that seed and index determine.
func New(seed uint64, index int) *Scene {
	random := rand.New(rand.NewPCG(seed, uint64(index)))
	between := func(low, high float32) float32 { return low + (high-low)*random.Float32() }
	s := &Scene{texture: newTexture(random), solids: make([]solid, 2+solidCount)}
	for i := range s.solids {
		luma, cb, cr := color.RGBToYCbCr(uint8(between(70, 230)), uint8(between(80, 220)), uint8(between(50, 210)))
		body := solid{
			shape: shape(i), luma: float32(luma), cb: float32(cb) - 128, cr: float32(cr) - 128,
			contrast: between(0.14, 0.26), veins: between(0, 1), density: between(30, 60),
			u: between(0, textureSide), v: between(0, textureSide),
		}
		if body.shape > wall {
			// Each body has its own slice of the depth range, and the golden ratio spreads them from left to right.
			front := nearest + 0.3 + 5.5*(float32(i-2)+between(0, 1))/solidCount
			across := float32((i+index%100)*618%1000)/1000 - 0.5 + between(-0.05, 0.05)
			size := between(0.04, 0.075) * front
			body.density *= 6 / front
			if i%2 == 0 {
				body.shape, body.half = ball, vector{size, size, size}
				body.centre = vector{across * front, min(between(-0.26, 0.26)*front, eyeHeight-size), front + size}
			} else {
				body.shape, body.half = box, vector{0.8 * size, between(0.4, 1.3), size}
				body.centre = vector{1.1 * across * front, eyeHeight - body.half.y, front + size}
			}
		}
		s.solids[i] = body
	}
	return s
}
