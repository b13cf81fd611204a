package jpeg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Encoder codes pictures at one quality with the standard's example tables. It is not safe for concurrent use.
type Encoder struct {
	steps  [2][blockArea]uint8 // for luma and chroma, in coding order
	scales [2]scales
	pairs  [3]pair
	edge   [3]picture.Plane // an MCU that reaches past the picture
	writer bitWriter
	coded  []byte
}

// NewEncoder returns an encoder for a quality from 1 to 100.
func NewEncoder(quality int) *Encoder {
	e := &Encoder{edge: picture.Planes(picture.New(mcuSide, mcuSide))}
	for table := range e.steps {
		for k, place := range zigzag[0] {
			u, v := place/16, place%16
			step := scaleStep(exampleSteps[table][v][u], quality)
			e.steps[table][k] = step
			e.scales[table][u][v] = 1 / float32(int(step)<<finalBits)
		}
	}
	return e
}

// Encode returns bytes that are valid until the next Encode.
func (e *Encoder) Encode(source *image.YCbCr) ([]byte, error) {
	size := source.Rect.Size()
	switch {
	case source.SubsampleRatio != image.YCbCrSubsampleRatio420:
		return nil, errors.New("the picture is not YCbCr 4:2:0")
	case min(size.X, size.Y) < 1 || max(size.X, size.Y) > maxSide:
		return nil, fmt.Errorf("the picture is %dx%d: width and height must be from 1 to %d", size.X, size.Y, maxSide)
	}
	planes := picture.Planes(source)
	var predictions [3]int16
	e.writer.reset()
	for y := 0; y < size.Y; y += mcuSide {
		for x := 0; x < size.X; x += mcuSide {
			if x+mcuSide <= size.X && y+mcuSide <= size.Y {
				e.encodeMCU(&planes, x, y, &predictions)
			} else {
				e.fillEdge(&planes, x, y)
				e.encodeMCU(&e.edge, 0, 0, &predictions)
			}
		}
	}
	e.coded = e.appendHeader(e.coded[:0], size)
	e.coded = e.writer.appendStuffed(e.coded)
	e.coded = append(e.coded, 0xff, markerEOI)
	return e.coded, nil
}

// fillEdge copies the MCU at a corner, and repeats the picture's last column and row in the rest of it.
func (e *Encoder) fillEdge(planes *[3]picture.Plane, x, y int) {
	for i, to := range e.edge {
		from, pitch := planes[i], mcuSide/to.Width
		for line := range to.Height {
			row := to.Row(line)
			copied := copy(row, from.Row(min(y/pitch+line, from.Height-1))[x/pitch:])
			for at := copied; at < len(row); at++ {
				row[at] = row[copied-1]
			}
		}
	}
}

// encodeMCU takes the corner in pixels, and each plane's last DC coefficient.
func (e *Encoder) encodeMCU(planes *[3]picture.Plane, x, y int, predictions *[3]int16) {
	luma, cb, cr := &planes[0], &planes[1], &planes[2]
	upper, lower := luma.Pix[y*luma.Stride+x:], luma.Pix[(y+blockSide)*luma.Stride+x:]
	chroma := y/2*cb.Stride + x/2
	var masks [6]uint64
	masks[0], masks[1] = active.forward(&e.pairs[0], upper, upper[blockSide:], luma.Stride, &e.scales[0])
	masks[2], masks[3] = active.forward(&e.pairs[1], lower, lower[blockSide:], luma.Stride, &e.scales[0])
	masks[4], masks[5] = active.forward(&e.pairs[2], cb.Pix[chroma:], cr.Pix[chroma:], cb.Stride, &e.scales[1])
	e.writer.reserve(maxMCUSize)
	for block, mask := range &masks {
		coefficients, order, plane := &e.pairs[block/2], &zigzag[block%2], max(block-3, 0)
		dc := coefficients[order[0]]
		active.writeBlock(&e.writer, &exampleCodes[block/4], dc-predictions[plane], coefficients, order, mask)
		predictions[plane] = dc
	}
}

// appendHeader appends all that comes before the scan's data. Luma uses tables 0, and chroma tables 1.
func (e *Encoder) appendHeader(to []byte, size image.Point) []byte {
	const precision, acTable = 8, 0x10
	to = append(to, 0xff, markerSOI)
	to = appendSegment(to, markerDQT, []byte{0}, e.steps[0][:], []byte{1}, e.steps[1][:])
	to = appendSegment(to, markerSOF0,
		[]byte{precision, byte(size.Y >> 8), byte(size.Y), byte(size.X >> 8), byte(size.X)},
		[]byte{3, 1, lumaSampling, 0, 2, chromaSampling, 1, 3, chromaSampling, 1})
	to = appendSegment(to, markerDHT,
		[]byte{0}, exampleDC[0], []byte{acTable}, exampleAC[0], []byte{1}, exampleDC[1], []byte{acTable | 1}, exampleAC[1])
	return appendSegment(to, markerSOS, []byte{3, 1, 0x00, 2, 0x11, 3, 0x11}, []byte{0, blockArea - 1, 0})
}

func appendSegment(to []byte, marker byte, parts ...[]byte) []byte {
	to = append(to, 0xff, marker, 0, 0)
	start := len(to) - 2
	for _, part := range parts {
		to = append(to, part...)
	}
	binary.BigEndian.PutUint16(to[start:], uint16(len(to)-start))
	return to
}
