package ipnet

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

// headers are those of RFC 791 and RFC 9293, field by field, with a timestamp option.
type headers struct {
	VersionAndLength, TOS    uint8
	Length, ID, Fragment     uint16
	TTL, Protocol            uint8
	IPChecksum               uint16
	Source, Destination      [4]byte
	SourcePort, Port         uint16
	Sequence, Ack            uint32
	Offset, Flags            uint8
	Window, Checksum, Urgent uint16
	Options                  [12]byte
}

const (
	bitFIN, bitPSH, bitACK = 1, 8, 16

	bitDontFragment, bitMoreFragments = 0x4000, 0x2000
)

// slowChecksum is RFC 1071 a byte at a time.
func slowChecksum(data []byte) uint16 {
	total := 0
	for i, b := range data {
		total += int(b) << (8 * (1 - i%2))
		total = total&0xffff + total>>16
	}
	return ^uint16(total)
}

// segment shares no code with what it tests.
func segment(t *testing.T, id uint16, sequence uint32, data []byte, change func(*headers)) []byte {
	h := headers{
		VersionAndLength: 0x45, Length: uint16(52 + len(data)), ID: id, Fragment: bitDontFragment, TTL: 64, Protocol: unix.IPPROTO_TCP,
		Source: [4]byte{10, 44, 0, 1}, Destination: [4]byte{10, 45, 0, 2},
		SourcePort: 1, Port: 2, Sequence: sequence, Ack: 7, Offset: 8 << 4, Flags: bitACK, Window: 9, Options: [12]byte{8, 10},
	}
	change(&h)
	encode := func() []byte {
		packet, err := binary.Append(nil, binary.BigEndian, h)
		if err != nil {
			t.Fatal(err)
		}
		return append(packet, data...)
	}
	packet := encode()
	pseudoHeader := binary.BigEndian.AppendUint16(slices.Concat(h.Source[:], h.Destination[:], []byte{0, h.Protocol}), h.Length-20)
	h.IPChecksum, h.Checksum = slowChecksum(packet[:20]), slowChecksum(slices.Concat(pseudoHeader, packet[20:]))
	return encode()
}

func push(h *headers) { h.Flags |= bitPSH }
func keep(*headers)   {}

func TestSplitAndMergeAreExactInverses(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	draws := rand.New(source)
	for range 100 {
		step := 1 + draws.IntN(1448)
		data := make([]byte, step+1+draws.IntN(44*step))
		_, _ = source.Read(data)
		// Both counters wrap.
		id, sequence := uint16(65530), -uint32(draws.IntN(len(data)))
		var want [][]byte
		for at := 0; at < len(data); at += step {
			change := keep
			if at+step >= len(data) {
				change = push
			}
			want = append(want, segment(t, id+uint16(len(want)), sequence+uint32(at), data[at:min(at+step, len(data))], change))
		}
		pieces, count := merge(want, new([virtioSize + 120]byte), nil)
		frame := slices.Concat(pieces...)
		if count != len(want) || frame[virtioKind] != unix.VIRTIO_NET_HDR_GSO_TCPV4 {
			t.Fatalf("%d of %d packets were merged", count, len(want))
		}
		got, size := split(frame[:virtioSize], frame[virtioSize:], nil)
		if size != len(want[0]) || !bytes.Equal(got, slices.Concat(want...)) {
			t.Fatalf("%d bytes in steps of %d are split wrongly", len(data), step)
		}
		// Left in one piece, its checksum completes to that of the whole.
		frame[virtioKind] = unix.VIRTIO_NET_HDR_GSO_NONE
		whole, _ := split(frame[:virtioSize], frame[virtioSize:], nil)
		if !bytes.Equal(whole, segment(t, id, sequence, data, push)) {
			t.Fatalf("%d bytes in steps of %d are merged wrongly", len(data), step)
		}
	}
}

func TestMergeHidesNothing(t *testing.T) {
	data := make([]byte, 100)
	first := segment(t, 0, 0, data, keep)
	for name, change := range map[string]func(*headers){
		"a gap":           func(h *headers) { h.Sequence++ },
		"another flow":    func(h *headers) { h.SourcePort++ },
		"another ack":     func(h *headers) { h.Ack++ },
		"another window":  func(h *headers) { h.Window++ },
		"a later stamp":   func(h *headers) { h.Options[5]++ },
		"a FIN":           func(h *headers) { h.Flags |= bitFIN },
		"an ECN mark":     func(h *headers) { h.TOS = 3 },
		"a fragment":      func(h *headers) { h.Fragment = bitMoreFragments },
		"another address": func(h *headers) { h.Source[3]++ },
	} {
		if _, count := merge([][]byte{first, segment(t, 1, 100, data, change)}, new([virtioSize + 120]byte), nil); count != 1 {
			t.Errorf("%s was merged", name)
		}
	}
	// A program with a raw socket can send anything.
	for size := ipSize; size < len(first); size++ {
		if _, count := merge([][]byte{first[:size], first[:size]}, new([virtioSize + 120]byte), nil); count != 1 {
			t.Errorf("a packet cut to %d bytes was merged", size)
		}
	}
}
