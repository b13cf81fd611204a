package ipnet

// A device hands over, and takes, up to 64 kB of a TCP stream in one call, behind a virtio-net header. Links see none
// of that: split cuts what is read into whole packets of at most the MTU, and merge joins packets that are released
// together, as a network card would.

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"golang.org/x/sys/unix"
)

// Offsets in the virtio-net header.
const (
	virtioFlags, virtioKind, virtioHeaders, virtioSegment, virtioSumStart, virtioSumOffset = 0, 1, 2, 4, 6, 8

	virtioSize = 10
)

// Offsets in the IPv4, TCP and UDP headers.
const (
	ipLength, ipID, ipFragment, ipTTL, ipProtocol, ipSum, ipSource, ipDestination, ipSize = 2, 4, 6, 8, 9, 10, 12, 16, 20

	tcpSequence, tcpAck, tcpOffset, tcpFlags, tcpWindow, tcpSum, tcpUrgent, tcpSize = 4, 8, 12, 13, 14, 16, 18, 20

	udpSize = 8
)

const (
	flagFIN, flagPSH, flagACK, flagCWR = 0x01, 0x08, 0x10, 0x80

	fragmentBits = 0x3fff
	maxPacket    = 1<<16 - 1
	maxMerged    = 64
)

var wire, host = binary.BigEndian, binary.NativeEndian

func isIPv4(packet []byte) bool {
	return len(packet) >= ipSize && packet[0]>>4 == 4 && ipHeader(packet) >= ipSize && ipHeader(packet) <= len(packet)
}

func ipHeader(packet []byte) int { return int(packet[0]&0x0f) * 4 }

// tcpHeaders returns the size of the IP and TCP headers, or 0 if the packet is no whole TCP segment with data.
func tcpHeaders(packet []byte) int {
	ip := ipHeader(packet)
	if packet[ipProtocol] != unix.IPPROTO_TCP || wire.Uint16(packet[ipFragment:])&fragmentBits != 0 || len(packet) < ip+tcpSize {
		return 0
	}
	if both := ip + int(packet[ip+tcpOffset]>>4)*4; both >= ip+tcpSize && both < len(packet) {
		return both
	}
	return 0
}

// split turns an IPv4 packet with its virtio header into packets of size bytes, of which the last may be shorter.
// They are in place or appended to scratch, and have complete checksums. It returns none for a malformed packet.
func split(virtio, packet, scratch []byte) (packets []byte, size int) {
	if virtio[virtioKind] == unix.VIRTIO_NET_HDR_GSO_NONE {
		if virtio[virtioFlags]&unix.VIRTIO_NET_HDR_F_NEEDS_CSUM != 0 {
			start := int(host.Uint16(virtio[virtioSumStart:]))
			at := start + int(host.Uint16(virtio[virtioSumOffset:]))
			if at+2 > len(packet) {
				return nil, 0
			}
			total := ^sum(packet[start:], 0)
			if total == 0 && packet[ipProtocol] == unix.IPPROTO_UDP {
				total = 0xffff // zero would mean that there is none
			}
			wire.PutUint16(packet[at:], total)
		}
		return packet, len(packet)
	}
	ip, headers, step := ipHeader(packet), tcpHeaders(packet), int(host.Uint16(virtio[virtioSegment:]))
	if virtio[virtioKind] != unix.VIRTIO_NET_HDR_GSO_TCPV4 || headers == 0 || step == 0 {
		return nil, 0
	}
	id, sequence := wire.Uint16(packet[ipID:]), wire.Uint32(packet[ip+tcpSequence:])
	for at := headers; at < len(packet); at, id = at+step, id+1 {
		start, end := len(scratch), min(at+step, len(packet))
		scratch = append(append(scratch, packet[:headers]...), packet[at:end]...)
		p := scratch[start:]
		wire.PutUint16(p[ipLength:], uint16(len(p)))
		wire.PutUint16(p[ipID:], id)
		sealIP(p)
		tcp := p[ip:]
		wire.PutUint32(tcp[tcpSequence:], sequence+uint32(at-headers))
		if at > headers {
			tcp[tcpFlags] &^= flagCWR
		}
		if end < len(packet) {
			tcp[tcpFlags] &^= flagFIN | flagPSH
		}
		wire.PutUint16(tcp[tcpSum:], 0)
		wire.PutUint16(tcp[tcpSum:], ^sum(tcp, pseudoHeader(p, len(tcp))))
	}
	return scratch, headers + step
}

// merge appends to pieces one write that stands for the first count packets. It builds its headers in head.
func merge(packets [][]byte, head *[virtioSize + 120]byte, pieces [][]byte) (_ [][]byte, count int) {
	first, virtio := packets[0], head[:virtioSize]
	clear(virtio)
	headers, total := tcpHeaders(first), len(first)
	for count = 1; headers > 0 && count < min(len(packets), maxMerged); count++ {
		previous, next := packets[count-1], packets[count]
		if len(previous) != len(first) || len(next) > len(first) || total+len(next)-headers > maxPacket ||
			!continues(previous, next, headers) {
			break
		}
		total += len(next) - headers
	}
	if count == 1 {
		return append(pieces, virtio, first), 1
	}
	virtio[virtioFlags], virtio[virtioKind] = unix.VIRTIO_NET_HDR_F_NEEDS_CSUM, unix.VIRTIO_NET_HDR_GSO_TCPV4
	host.PutUint16(virtio[virtioHeaders:], uint16(headers))
	host.PutUint16(virtio[virtioSegment:], uint16(len(first)-headers))
	host.PutUint16(virtio[virtioSumStart:], ipSize)
	host.PutUint16(virtio[virtioSumOffset:], tcpSum)
	joint := head[virtioSize : virtioSize+headers]
	copy(joint, first)
	wire.PutUint16(joint[ipLength:], uint16(total))
	sealIP(joint)
	joint[ipSize+tcpFlags] = packets[count-1][ipSize+tcpFlags]
	wire.PutUint16(joint[ipSize+tcpSum:], sum(nil, pseudoHeader(joint, total-ipSize)))
	pieces = append(pieces, head[:virtioSize+headers])
	for _, p := range packets[:count] {
		pieces = append(pieces, p[headers:])
	}
	return pieces, count
}

// continues reports whether b carries the data that follows a's, and says nothing else that a does not.
func continues(a, b []byte, headers int) bool {
	const tcp = ipSize
	same := func(from, to int) bool { return bytes.Equal(a[from:to], b[from:to]) }
	return len(b) > headers && ipHeader(a) == ipSize &&
		same(0, ipLength) && same(ipFragment, ipSum) && same(ipSource, tcp+tcpSequence) &&
		same(tcp+tcpAck, tcp+tcpFlags) && same(tcp+tcpWindow, tcp+tcpSum) && same(tcp+tcpUrgent, headers) &&
		a[tcp+tcpFlags] == flagACK && b[tcp+tcpFlags]&^flagPSH == flagACK &&
		wire.Uint32(b[tcp+tcpSequence:]) == wire.Uint32(a[tcp+tcpSequence:])+uint32(len(a)-headers)
}

func sealIP(packet []byte) {
	wire.PutUint16(packet[ipSum:], 0)
	wire.PutUint16(packet[ipSum:], ^sum(packet[:ipHeader(packet)], 0))
}

func pseudoHeader(packet []byte, length int) uint64 {
	return uint64(sum(packet[ipSource:ipSize], 0)) + uint64(packet[ipProtocol]) + uint64(length)
}

// sum is the one's-complement sum of RFC 1071.
func sum(data []byte, total uint64) uint16 {
	var carry uint64
	for ; len(data) >= 32; data = data[32:] {
		total, carry = bits.Add64(total, wire.Uint64(data), carry)
		total, carry = bits.Add64(total, wire.Uint64(data[8:]), carry)
		total, carry = bits.Add64(total, wire.Uint64(data[16:]), carry)
		total, carry = bits.Add64(total, wire.Uint64(data[24:]), carry)
	}
	total = total>>32 + total&0xffffffff + carry
	for ; len(data) >= 2; data = data[2:] {
		total += uint64(wire.Uint16(data))
	}
	if len(data) == 1 {
		total += uint64(data[0]) << 8
	}
	for total > 0xffff {
		total = total>>16 + total&0xffff
	}
	return uint16(total)
}
