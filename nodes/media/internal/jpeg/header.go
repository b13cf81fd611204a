package jpeg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
)

// tableSlots is how many tables of each kind a picture can define.
const tableSlots = 4

var (
	errCutShort = errors.New("the data is cut short")
	errNot420   = errors.New("the picture is not 8-bit YCbCr 4:2:0")
)

// header is what a picture's segments say before its scan (B.2). It shares the picture's memory.
type header struct {
	size            image.Point
	components      []byte // the frame's three bytes for each: identifier, sampling and quantisation table
	selectors       []byte // the scan's two bytes for each: identifier and Huffman tables
	steps           [tableSlots][]byte
	dc, ac          [tableSlots]huffmanSpec
	restartInterval int // in MCUs; 0 for none
}

// parse reads up to the end of the scan's header, and returns the rest.
func (h *header) parse(data []byte) (rest []byte, err error) {
	marker, data, err := cutMarker(data)
	if err != nil || marker != markerSOI {
		return nil, errors.New("the data does not start as a JPEG does")
	}
	for marker != markerSOS {
		if marker, data, err = cutMarker(data); err != nil {
			return nil, err
		}
		if len(data) < 2 {
			return nil, errCutShort
		}
		length := int(binary.BigEndian.Uint16(data))
		if length < 2 || length > len(data) {
			return nil, fmt.Errorf("segment %#x has a length of %d, with %d bytes left", marker, length, len(data))
		}
		if err := h.parseSegment(marker, data[2:length]); err != nil {
			return nil, err
		}
		data = data[length:]
	}
	return data, nil
}

// cutMarker returns the marker that data starts with, after any fill bytes, and the rest.
func cutMarker(data []byte) (marker byte, rest []byte, err error) {
	for i, b := range data {
		switch {
		case b == 0xff:
		case i == 0:
			return 0, nil, fmt.Errorf("the byte %#x stands where a marker must", b)
		default:
			return b, data[i+1:], nil
		}
	}
	return 0, nil, errCutShort
}

func (h *header) parseSegment(marker byte, body []byte) error {
	switch {
	case marker == markerSOF0 || marker == markerSOF1:
		return h.parseFrame(body)
	case marker == markerDQT:
		return h.parseSteps(body)
	case marker == markerDHT:
		return h.parseHuffman(body)
	case marker == markerSOS:
		return h.parseScan(body)
	case marker == markerDRI && len(body) == 2:
		h.restartInterval = int(binary.BigEndian.Uint16(body))
		return nil
	case marker == markerCOM || marker >= markerAPP0 && marker <= markerAPP15:
		return nil
	}
	return fmt.Errorf("segment %#x is no part of a sequential, Huffman-coded JPEG", marker)
}

func (h *header) parseFrame(body []byte) error {
	if len(body) != 6+3*3 || body[0] != 8 || body[5] != 3 {
		return errNot420
	}
	c := body[6:]
	rgb := c[0] == 'R' && c[3] == 'G' && c[6] == 'B'
	if rgb || c[1] != lumaSampling || c[4] != chromaSampling || c[7] != chromaSampling {
		return errNot420
	}
	h.size = image.Pt(int(binary.BigEndian.Uint16(body[3:])), int(binary.BigEndian.Uint16(body[1:])))
	h.components = c
	return nil
}

// parseSteps reads quantisation tables, whose steps have one byte or two.
func (h *header) parseSteps(body []byte) error {
	for len(body) > 0 {
		width, slot := 1+int(body[0]/16), body[0]%16
		end := 1 + width*blockArea
		if width > 2 || slot >= tableSlots || end > len(body) {
			return errors.New("a quantisation table is malformed")
		}
		h.steps[slot], body = body[1:end], body[end:]
	}
	return nil
}

func (h *header) parseHuffman(body []byte) error {
	for len(body) > 0 {
		class, slot := body[0]/16, body[0]%16
		end := 1 + maxCodeLength
		for _, count := range body[1:min(end, len(body))] {
			end += int(count)
		}
		switch {
		case class > 1 || slot >= tableSlots || end > len(body):
			return errors.New("a Huffman table is malformed")
		case class == 0:
			h.dc[slot] = body[1:end]
		default:
			h.ac[slot] = body[1:end]
		}
		body = body[end:]
	}
	return nil
}

func (h *header) parseScan(body []byte) error {
	switch {
	case h.components == nil:
		return errors.New("the scan comes before the frame's header")
	case len(body) != 1+3*2+3 || body[0] != 3:
		return errors.New("the scan does not hold all three planes")
	}
	h.selectors = body[1:7]
	for plane := range 3 {
		steps, dc, ac := h.slots(plane)
		switch {
		case h.selectors[2*plane] != h.components[3*plane]:
			return errors.New("the scan's planes are not the frame's")
		case max(steps, dc, ac) >= tableSlots || h.steps[steps] == nil || h.dc[dc] == nil || h.ac[ac] == nil:
			return fmt.Errorf("plane %d uses a table that is not defined", plane)
		}
	}
	return nil
}

// slots returns which tables a plane uses.
func (h *header) slots(plane int) (steps, dc, ac byte) {
	return h.components[3*plane+2], h.selectors[2*plane+1] / 16, h.selectors[2*plane+1] % 16
}
