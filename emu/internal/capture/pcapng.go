package capture

// A pcapng file is a section header block, an interface description block for each interface, and an enhanced packet
// block for each packet. The functions here append them to a buffer.

import (
	"encoding/binary"
	"math"
	"time"
)

const (
	sectionHeaderBlock        = 0x0a0d0d0a
	interfaceDescriptionBlock = 1
	enhancedPacketBlock       = 6

	endOfOptions        = 0
	optionInterfaceName = 2
	optionApplication   = 4
	optionResolution    = 9

	byteOrderMagic = 0x1a2b3c4d
	linkTypeRawIP  = 101
)

var fileOrder = binary.LittleEndian

func appendSectionHeader(b []byte, application string) []byte {
	start := len(b)
	b = beginBlock(b, sectionHeaderBlock)
	b = fileOrder.AppendUint32(b, byteOrderMagic)
	b = fileOrder.AppendUint16(b, 1) // version 1.0
	b = fileOrder.AppendUint16(b, 0)
	b = fileOrder.AppendUint64(b, math.MaxUint64) // the section's length is not given
	b = appendOption(b, optionApplication, application)
	b = appendOption(b, endOfOptions, "")
	return endBlock(b, start)
}

func appendInterface(b []byte, name string) []byte {
	start := len(b)
	b = beginBlock(b, interfaceDescriptionBlock)
	b = fileOrder.AppendUint16(b, linkTypeRawIP)
	b = fileOrder.AppendUint16(b, 0) // reserved
	b = fileOrder.AppendUint32(b, 0) // packets are never cut short
	b = appendOption(b, optionInterfaceName, name)
	b = appendOption(b, optionResolution, "\x09") // times count 10^-9 s
	b = appendOption(b, endOfOptions, "")
	return endBlock(b, start)
}

func appendPacket(b []byte, interfaceID int, at time.Time, packet []byte) []byte {
	start := len(b)
	b = beginBlock(b, enhancedPacketBlock)
	b = fileOrder.AppendUint32(b, uint32(interfaceID))
	b = fileOrder.AppendUint32(b, uint32(at.UnixNano()>>32))
	b = fileOrder.AppendUint32(b, uint32(at.UnixNano()))
	b = fileOrder.AppendUint32(b, uint32(len(packet))) // as captured
	b = fileOrder.AppendUint32(b, uint32(len(packet))) // as sent
	b = appendPadded(b, packet)
	return endBlock(b, start)
}

// beginBlock leaves room for the block's length, which endBlock writes there and at the end.
func beginBlock(b []byte, kind uint32) []byte {
	return append(fileOrder.AppendUint32(b, kind), 0, 0, 0, 0)
}

func endBlock(b []byte, start int) []byte {
	length := uint32(len(b) - start + 4)
	fileOrder.PutUint32(b[start+4:], length)
	return fileOrder.AppendUint32(b, length)
}

func appendOption(b []byte, code uint16, value string) []byte {
	b = fileOrder.AppendUint16(b, code)
	b = fileOrder.AppendUint16(b, uint16(len(value)))
	return appendPadded(b, []byte(value))
}

// appendPadded fills up to a multiple of four bytes.
func appendPadded(b, data []byte) []byte {
	return append(append(b, data...), make([]byte, -len(data)&3)...)
}
