package jpeg

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Decoder keeps its tables and buffers between pictures. The zero value is ready. It is not safe for concurrent use.
type Decoder struct {
	pairs      [3]pair
	steps      [2]pair // for luma and chroma
	dc, ac     [tableSlots]huffmanTable
	components [3]component
	reader     bitReader
	whole      *image.YCbCr // of whole MCUs
	visible    image.YCbCr
}

// component is the state of a plane's entropy decoding.
type component struct {
	dc, ac     *huffmanTable
	prediction int16 // the last DC coefficient
}

// Decode returns a picture that is valid until the next Decode. It refuses a picture of any other size before it
// allocates one.
func (d *Decoder) Decode(data []byte, size image.Point) (*image.YCbCr, error) {
	var h header
	scan, err := h.parse(data)
	switch {
	case err != nil:
		return nil, err
	case h.size != size:
		return nil, fmt.Errorf("the picture is %dx%d, not %dx%d", h.size.X, h.size.Y, size.X, size.Y)
	case size.X == 0 || size.Y == 0:
		return nil, errors.New("the picture is empty")
	}
	if err := d.setTables(&h); err != nil {
		return nil, err
	}
	columns, rows := mcus(size.X), mcus(size.Y)
	d.whole = picture.Reshape(d.whole, image.Pt(columns, rows).Mul(mcuSide))
	if err := d.decodeScan(scan, columns*rows, cmp.Or(h.restartInterval, columns*rows)); err != nil {
		return nil, err
	}
	d.visible = *d.whole
	d.visible.Rect.Max = size
	return &d.visible, nil
}

func (d *Decoder) setTables(h *header) error {
	for plane := range d.components {
		steps, dc, ac := h.slots(plane)
		if err := cmp.Or(d.dc[dc].build(h.dc[dc], false), d.ac[ac].build(h.ac[ac], true)); err != nil {
			return err
		}
		d.components[plane] = component{dc: &d.dc[dc], ac: &d.ac[ac]}
		if plane == 0 {
			d.steps[0].setSteps(0, h.steps[steps])
			d.steps[0].setSteps(1, h.steps[steps])
		} else {
			d.steps[1].setSteps(plane-1, h.steps[steps])
		}
	}
	return nil
}

// setSteps fills one side from a quantisation table.
func (p *pair) setSteps(side int, table []byte) {
	for k, place := range &zigzag[side] {
		if len(table) == blockArea {
			p[place] = int16(table[k])
		} else {
			p[place] = int16(binary.BigEndian.Uint16(table[2*k:]))
		}
	}
}

// decodeScan decodes count MCUs, with a restart marker after each interval but the last.
func (d *Decoder) decodeScan(data []byte, count, interval int) error {
	d.pairs = [3]pair{} // a picture that failed may have left coefficients
	for first := 0; first < count; first += interval {
		data = d.reader.load(data)
		end := min(first+interval, count)
		if err := d.decodeInterval(first, end); err != nil {
			return err
		}
		wanted := byte(markerRST0 + first/interval%8)
		if end == count {
			wanted = markerEOI
		}
		marker, rest, err := cutMarker(data)
		if err != nil {
			return err
		}
		if marker != wanted {
			return fmt.Errorf("marker %#x follows MCU %d, where %#x must", marker, end-1, wanted)
		}
		data = rest
	}
	return nil
}

func (d *Decoder) decodeInterval(first, end int) error {
	for plane := range d.components {
		d.components[plane].prediction = 0
	}
	p := d.whole
	x, y := first*mcuSide%p.YStride, first*mcuSide/p.YStride*mcuSide
	for mcu := first; mcu < end; mcu++ {
		if !d.readMCU() {
			return fmt.Errorf("MCU %d is corrupt or cut short", mcu)
		}
		upper, lower, chroma := p.Y[y*p.YStride+x:], p.Y[(y+blockSide)*p.YStride+x:], y/2*p.CStride+x/2
		active.inverse(upper, upper[blockSide:], p.YStride, &d.pairs[0], &d.steps[0])
		active.inverse(lower, lower[blockSide:], p.YStride, &d.pairs[1], &d.steps[0])
		active.inverse(p.Cb[chroma:], p.Cr[chroma:], p.CStride, &d.pairs[2], &d.steps[1])
		x += mcuSide
		if x == p.YStride {
			x, y = 0, y+mcuSide
		}
	}
	return nil
}

// readMCU fills the pairs, and reports whether the data held a valid MCU.
func (d *Decoder) readMCU() bool {
	for block := range 6 {
		if !active.readBlock(&d.reader, &d.components[max(block-3, 0)], &d.pairs[block/2], &zigzag[block%2]) {
			return false
		}
	}
	return !d.reader.overrun()
}
