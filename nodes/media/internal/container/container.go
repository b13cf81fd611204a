// Package container wraps a coded picture with its identity and a checksum. docs/media.md gives the layout.
package container

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const (
	magic        = "VRMU"
	version      = 1
	headerSize   = 36
	checksumSize = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Identity says which picture of the pool a payload shows.
type Identity struct {
	Scene, Row, Column, Level int
}

// Frame is the content of a payload. Scene must fit 32 bits; the other numbers must fit 16.
type Frame struct {
	Identity
	Codec         uint8
	Width, Height int
	Texture       []byte
	Depth         []byte // empty if the frame has none
	Part          []byte // empty unless the frame is a part of a viewport; see [Part]
	Filler        int    // how many zero bytes pad the payload
}

// Size returns the length of the payload.
func (f Frame) Size() int {
	return headerSize + len(f.Texture) + len(f.Depth) + len(f.Part) + f.Filler + checksumSize
}

// Marshal returns a new payload.
func (f Frame) Marshal() []byte {
	payload := make([]byte, 0, f.Size())
	payload = append(append(payload, magic...), version, f.Codec)
	payload = binary.BigEndian.AppendUint32(payload, uint32(f.Scene))
	for _, field := range [...]int{f.Row, f.Column, f.Level, f.Width, f.Height} {
		payload = binary.BigEndian.AppendUint16(payload, uint16(field))
	}
	for _, length := range [...]int{len(f.Texture), len(f.Depth), len(f.Part), f.Filler} {
		payload = binary.BigEndian.AppendUint32(payload, uint32(length))
	}
	payload = append(append(append(payload, f.Texture...), f.Depth...), f.Part...)
	payload = payload[:len(payload)+f.Filler]
	return binary.BigEndian.AppendUint32(payload, crc32.Checksum(payload, castagnoli))
}

// Peek checks the structure of a payload but not its checksum. The frame shares the payload's memory.
func Peek(payload []byte) (Frame, error) {
	switch {
	case len(payload) < headerSize+checksumSize:
		return Frame{}, fmt.Errorf("payload of %d bytes is too short to hold a frame", len(payload))
	case string(payload[:len(magic)]) != magic:
		return Frame{}, errors.New("payload does not start with " + magic)
	case payload[4] != version:
		return Frame{}, fmt.Errorf("payload has format version %d; this build reads version %d", payload[4], version)
	}
	short := func(at int) int { return int(binary.BigEndian.Uint16(payload[at:])) }
	long := func(at int) int64 { return int64(binary.BigEndian.Uint32(payload[at:])) }
	textureEnd := headerSize + long(20)
	depthEnd := textureEnd + long(24)
	partEnd := depthEnd + long(28)
	if want := partEnd + long(32) + checksumSize; want != int64(len(payload)) {
		return Frame{}, fmt.Errorf("payload has %d bytes, but its header says %d", len(payload), want)
	}
	return Frame{
		Identity: Identity{Scene: int(long(6)), Row: short(10), Column: short(12), Level: short(14)},
		Codec:    payload[5], Width: short(16), Height: short(18),
		Texture: payload[headerSize:textureEnd], Depth: payload[textureEnd:depthEnd],
		Part: payload[depthEnd:partEnd], Filler: int(long(32)),
	}, nil
}

// Parse is [Peek] with the checksum verified.
func Parse(payload []byte) (Frame, error) {
	frame, err := Peek(payload)
	if err != nil {
		return Frame{}, err
	}
	end := len(payload) - checksumSize
	if crc32.Checksum(payload[:end], castagnoli) != binary.BigEndian.Uint32(payload[end:]) {
		return Frame{}, errors.New("payload is corrupt: its checksum does not match")
	}
	return frame, nil
}

// WithoutFiller returns a payload without its padding. One that has none, or is malformed, is returned as it is.
func WithoutFiller(payload []byte) []byte {
	frame, err := Peek(payload)
	if err != nil || frame.Filler == 0 {
		return payload
	}
	frame.Filler = 0
	return frame.Marshal()
}
