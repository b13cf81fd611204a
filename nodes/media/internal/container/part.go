package container

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/vremu/vremu/nodes/content"
)

const (
	partHeaderSize = 3 * 8
	partTileSize   = 10
)

// Part says what a part of a viewport was rendered for, and from.
type Part struct {
	Yaw, Pitch, Roll content.Degrees
	Tiles            []Identity // every layer that was used
}

// Faces reports whether the part serves a pose. Parts are rendered from the camera's centre, so any position will do.
func (p Part) Faces(pose content.Pose) bool {
	return p.Yaw == pose.Yaw && p.Pitch == pose.Pitch && p.Roll == pose.Roll
}

// Marshal returns the bytes for [Frame.Part].
func (p Part) Marshal() []byte {
	data := make([]byte, 0, partHeaderSize+partTileSize*len(p.Tiles))
	for _, angle := range [...]content.Degrees{p.Yaw, p.Pitch, p.Roll} {
		data = binary.BigEndian.AppendUint64(data, math.Float64bits(float64(angle)))
	}
	for _, tile := range p.Tiles {
		data = binary.BigEndian.AppendUint32(data, uint32(tile.Scene))
		for _, field := range [...]int{tile.Row, tile.Column, tile.Level} {
			data = binary.BigEndian.AppendUint16(data, uint16(field))
		}
	}
	return data
}

// ParsePart is the inverse of [Part.Marshal].
func ParsePart(data []byte) (Part, error) {
	if len(data) <= partHeaderSize || (len(data)-partHeaderSize)%partTileSize != 0 {
		return Part{}, fmt.Errorf("payload is no part of a viewport: its list of tiles has %d bytes", len(data))
	}
	angle := func(at int) content.Degrees {
		return content.Degrees(math.Float64frombits(binary.BigEndian.Uint64(data[at:])))
	}
	short := func(at int) int { return int(binary.BigEndian.Uint16(data[at:])) }
	part := Part{Yaw: angle(0), Pitch: angle(8), Roll: angle(16), Tiles: make([]Identity, 0, len(data)/partTileSize)}
	for at := partHeaderSize; at < len(data); at += partTileSize {
		part.Tiles = append(part.Tiles, Identity{
			Scene: int(binary.BigEndian.Uint32(data[at:])), Row: short(at + 4), Column: short(at + 6), Level: short(at + 8),
		})
	}
	return part, nil
}
