package scene

import (
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// canvas turns shaded hits, given row by row, into a picture and its depth.
type canvas struct {
	texture       *image.YCbCr
	depth, owners picture.Plane
	cb, cr        []float32 // sums over two rows
}

func newCanvas(width, height int) *canvas {
	return &canvas{
		texture: picture.New(width, height), depth: picture.NewPlane(width, height), owners: picture.NewPlane(width, height),
		cb: make([]float32, width/2), cr: make([]float32, width/2),
	}
}

func (c *canvas) set(x, y int, body *solid, h hit, light, grain, level float32) {
	at := y*c.depth.Stride + x
	c.texture.Y[at] = toByte(body.luma * light * (1 + body.contrast*grain))
	c.cb[x/2] += light * (body.cb - 3*grain)
	c.cr[x/2] += light * (body.cr + 2*grain)
	c.depth.Pix[at], c.owners.Pix[at] = toByte(level), h.solid<<2|h.side
}

func (c *canvas) endRow(y int) {
	if y%2 == 0 {
		return
	}
	planes := picture.Planes(c.texture)
	cbRow, crRow := planes[1].Row(y/2), planes[2].Row(y/2)
	for x := range c.cb {
		cbRow[x], crRow[x] = toByte(128+c.cb[x]/4), toByte(128+c.cr[x]/4)
		c.cb[x], c.cr[x] = 0, 0
	}
}

func (c *canvas) finish() (*image.YCbCr, picture.Plane) {
	softenOutlines(picture.Planes(c.texture)[0], c.owners)
	return c.texture, c.depth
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
