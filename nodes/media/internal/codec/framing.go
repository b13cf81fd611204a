package codec

import (
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"slices"
)

// In a bare H.264 or HEVC stream only the next picture shows where one ends. So coded pictures go to ffmpeg as IVF,
// and all pictures come back as AVI: both give each picture's length before it.

// frameRate only spaces the timestamps.
const frameRate = 30

func appendIVFHeader(to []byte, fourCC string, size image.Point) []byte {
	to = append(to, "DKIF\x00\x00\x20\x00"+fourCC...)
	to = binary.LittleEndian.AppendUint16(to, uint16(size.X))
	to = binary.LittleEndian.AppendUint16(to, uint16(size.Y))
	to = binary.LittleEndian.AppendUint32(to, frameRate)
	to = binary.LittleEndian.AppendUint32(to, 1)
	return binary.LittleEndian.AppendUint64(to, 0)
}

func appendIVFFrame(to []byte, index int, coded []byte) []byte {
	to = binary.LittleEndian.AppendUint32(to, uint32(len(coded)))
	to = binary.LittleEndian.AppendUint64(to, uint64(index))
	return append(to, coded...)
}

// readAVIFrame reads up to the end of the next picture, of at most limit bytes, and returns it in buffer's memory.
func readAVIFrame(from io.Reader, buffer []byte, limit int) ([]byte, error) {
	read := func(length int) error {
		buffer = slices.Grow(buffer[:0], length)[:length]
		_, err := io.ReadFull(from, buffer)
		return err
	}
	for {
		if err := read(8); err != nil {
			return nil, err
		}
		name, length := string(buffer[:4]), int64(binary.LittleEndian.Uint32(buffer[4:]))
		if name == "RIFF" || name == "LIST" {
			length = 4 // the list's type; its members follow as chunks
		}
		if length > int64(limit) {
			return nil, fmt.Errorf("%w: a chunk %q of %d bytes", errGarbled, name, length)
		}
		if err := read(int(length + length%2)); err != nil {
			return nil, err
		}
		if (name == "00dc" || name == "00db") && length > 0 {
			return buffer[:length], nil
		}
	}
}
