package media_test

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func TestCorruptPayloadsAreRefused(t *testing.T) {
	config := views(1, 1, false, 16, 16)
	payload, w := newLibrary(t, config).Payload(content.Item{}), media.NewWorkspace(config)
	if err := media.Verify(payload); err != nil {
		t.Fatal(err)
	}
	for i := range payload {
		flipped := slices.Clone(payload)
		flipped[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{flipped, payload[:i], append(slices.Clone(payload), payload[:i+1]...)} {
			if _, err := w.Decode(bad); err == nil || media.Verify(bad) == nil {
				t.Fatalf("a payload flipped, cut or lengthened at byte %d was accepted", i)
			}
		}
	}
}

// FuzzPayload mends the checksum, so that the damage reaches the codecs and the kernels.
func FuzzPayload(f *testing.F) {
	config := views(1, 3, false, 16, 16)
	library, w := newLibrary(f, config), media.NewWorkspace(config)
	first, view := library.Payload(content.Item{}), content.Item{Column: 1}
	body := first[:len(first)-crc32.Size]
	for i := 0; i < len(body); i += 1 + i/64 {
		damaged := slices.Clone(body)
		damaged[i] ^= 0x11
		f.Add(damaged)
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		checksum := crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli))
		payload := binary.BigEndian.AppendUint32(slices.Clone(body), checksum)
		made, err := w.Synthesise(view, payload, library.Payload(content.Item{Column: 2}))
		if err == nil && (!library.Shows(made, view) || decode(t, w, made).Rect.Dx() != 16) {
			t.Error("the result is no sound payload of the view")
		}
	})
}
