package container

import (
	"bytes"
	"testing"
)

// What is accepted is written again as it was, apart from the filler and the checksum, which Peek does not read.
func FuzzPeek(f *testing.F) {
	part := Part{Yaw: 10, Tiles: []Identity{{Scene: 1, Row: 2, Column: 3, Level: 1}}}.Marshal()
	f.Add(Frame{Width: 16, Height: 16, Texture: []byte("texture"), Depth: []byte("depth"), Filler: 3}.Marshal())
	f.Add(Frame{Identity: Identity{Scene: 1<<32 - 1}, Codec: 2, Part: part}.Marshal())
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, payload []byte) {
		frame, err := Peek(payload)
		if err != nil {
			return
		}
		again, read := frame.Marshal(), len(payload)-frame.Filler-checksumSize
		if _, err := Parse(again); err != nil || len(again) != len(payload) || !bytes.Equal(again[:read], payload[:read]) {
			t.Errorf("written again it is %x, %v", again, err)
		}
		if part, err := ParsePart(frame.Part); err == nil && !bytes.Equal(part.Marshal(), frame.Part) {
			t.Errorf("written again its part is %x", part.Marshal())
		}
	})
}
