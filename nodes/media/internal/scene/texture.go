package scene

import (
	"math"
	"math/rand/v2"
)

const (
	textureBits = 8
	textureSide = 1 << textureBits
)

// texture is a square of noise that tiles, at every halving of its size. Values have mean 0 and deviation 1.
type texture [textureBits + 1][]float32

// newTexture sums octaves of noise of about equal energy, which gives the 1/f spectrum of natural pictures.
func newTexture(random *rand.Rand) *texture {
	var t texture
	t[textureBits] = []float32{0}
	for level := textureBits - 1; level >= 0; level-- {
		side := textureSide >> level
		t[level] = make([]float32, side*side)
		for i := range t[level] {
			t[level][i] = t.at(level+1, float32(i%side)+0.5, float32(i/side)+0.5, level)
			if side >= 8 {
				t[level][i] += (random.Float32() - 0.5) * 1.8
			}
		}
	}
	return &t
}

// at interpolates one level at a place given in the texels of level unit.
func (t *texture) at(level int, u, v float32, unit int) float32 {
	// The bias keeps places positive, so that conversion rounds down; it is a whole number of tiles.
	const bias = 16 * textureSide
	shrink := math.Float32frombits(uint32(127+unit-level) << 23)
	u, v = u*shrink+(bias-0.5), v*shrink+(bias-0.5)
	x, y := int(u), int(v)
	fx, fy := u-float32(x), v-float32(y)
	bits := uint(textureBits-level) & 15
	mask := 1<<bits - 1
	texels := t[level]
	x0, x1, y0, y1 := x&mask, (x+1)&mask, (y&mask)<<bits, ((y+1)&mask)<<bits
	a, b, c, d := texels[y0+x0], texels[y0+x1], texels[y1+x0], texels[y1+x1]
	top, bottom := a+(b-a)*fx, c+(d-c)*fx
	return top + (bottom-top)*fy
}

// filtered returns the texture without the detail that is finer than footprint texels.
func (t *texture) filtered(u, v, footprint float32) float32 {
	// A float's exponent and mantissa are the level and the share of the next one.
	bits := math.Float32bits(min(max(footprint, 1), textureSide/2))
	level, share := int(bits>>23)-127, float32(bits&(1<<23-1))/(1<<23)
	fine := t.at(level, u, v, 0)
	return fine + (t.at(level+1, u, v, 0)-fine)*share
}
