package ipnet

import (
	"bytes"
	"math/rand/v2"
	"net"
	"slices"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"golang.org/x/sys/unix"
)

// segment is built by gopacket, which is the independent answer.
func segment(t *testing.T, id uint16, sequence uint32, data []byte, change func(*layers.IPv4, *layers.TCP)) []byte {
	ip := &layers.IPv4{
		Version: 4, TTL: 64, Id: id, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolTCP,
		SrcIP: net.IP{10, 44, 0, 1}, DstIP: net.IP{10, 45, 0, 2},
	}
	tcp := &layers.TCP{SrcPort: 1, DstPort: 2, Seq: sequence, Ack: 7, ACK: true, Window: 9, Options: []layers.TCPOption{
		{OptionType: layers.TCPOptionKindTimestamps, OptionData: make([]byte, 8)},
	}}
	change(ip, tcp)
	buffer := gopacket.NewSerializeBuffer()
	_ = tcp.SetNetworkLayerForChecksum(ip)
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(buffer, options, ip, tcp, gopacket.Payload(data)); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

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
			want = append(want, segment(t, id+uint16(len(want)), sequence+uint32(at), data[at:min(at+step, len(data))],
				func(_ *layers.IPv4, tcp *layers.TCP) { tcp.PSH = at+step >= len(data) }))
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
		if !bytes.Equal(whole, segment(t, id, sequence, data, func(_ *layers.IPv4, tcp *layers.TCP) { tcp.PSH = true })) {
			t.Fatalf("%d bytes in steps of %d are merged wrongly", len(data), step)
		}
	}
}

func TestMergeHidesNothing(t *testing.T) {
	data := make([]byte, 100)
	first := segment(t, 0, 0, data, func(*layers.IPv4, *layers.TCP) {})
	for name, change := range map[string]func(*layers.IPv4, *layers.TCP){
		"a gap":           func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Seq++ },
		"another flow":    func(_ *layers.IPv4, tcp *layers.TCP) { tcp.SrcPort++ },
		"another ack":     func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Ack++ },
		"another window":  func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Window++ },
		"a later stamp":   func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Options[0].OptionData[3]++ },
		"a FIN":           func(_ *layers.IPv4, tcp *layers.TCP) { tcp.FIN = true },
		"an ECN mark":     func(ip *layers.IPv4, _ *layers.TCP) { ip.TOS = 3 },
		"a fragment":      func(ip *layers.IPv4, _ *layers.TCP) { ip.Flags = layers.IPv4MoreFragments },
		"another address": func(ip *layers.IPv4, _ *layers.TCP) { ip.SrcIP[3]++ },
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
