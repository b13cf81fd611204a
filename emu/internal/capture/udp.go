package capture

import (
	"cmp"
	"encoding/binary"
	"net/netip"
)

const (
	ipHeaderSize  = 20
	udpHeaderSize = 8
	protocolUDP   = 17
)

// appendUDP appends the IPv4 packet that would carry a datagram. A socket's route has only the payload.
func appendUDP(b []byte, from, to netip.AddrPort, payload []byte) []byte {
	const versionAndLength, dontFragment, timeToLive = 0x45, 0x40, 64
	start := len(b)
	b = append(b, make([]byte, ipHeaderSize+udpHeaderSize)...)
	b = append(b, payload...)
	ip, udp := b[start:start+ipHeaderSize], b[start+ipHeaderSize:]

	ip[0], ip[6], ip[8], ip[9] = versionAndLength, dontFragment, timeToLive, protocolUDP
	binary.BigEndian.PutUint16(ip[2:], uint16(len(ip)+len(udp)))
	source, destination := from.Addr().As4(), to.Addr().As4()
	copy(ip[12:], source[:])
	copy(ip[16:], destination[:])
	binary.BigEndian.PutUint16(ip[10:], checksum(sumOfWords(ip)))

	binary.BigEndian.PutUint16(udp[0:], from.Port())
	binary.BigEndian.PutUint16(udp[2:], to.Port())
	binary.BigEndian.PutUint16(udp[4:], uint16(len(udp)))
	pseudoHeader := sumOfWords(ip[12:]) + protocolUDP + len(udp)
	// In UDP a checksum of 0 means that there is none (RFC 768).
	binary.BigEndian.PutUint16(udp[6:], cmp.Or(checksum(pseudoHeader+sumOfWords(udp)), 0xffff))
	return b
}

func sumOfWords(data []byte) (sum int) {
	for ; len(data) >= 2; data = data[2:] {
		sum += int(binary.BigEndian.Uint16(data))
	}
	if len(data) == 1 {
		sum += int(data[0]) << 8
	}
	return sum
}

// checksum completes the Internet checksum (RFC 1071).
func checksum(sum int) uint16 {
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
