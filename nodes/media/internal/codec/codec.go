// Package codec compresses textures and depth maps. No value in it is safe for concurrent use.
package codec

import (
	"fmt"
	"image"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/jpeg"
)

// The numbers that name codecs in payloads.
const (
	jpegID = 1
	h264ID = 2
	hevcID = 3
)

// Codec codes single 4:2:0 pictures, each without reference to any other.
type Codec interface {
	// ID names the codec in a payload. A number is never reused.
	ID() uint8
	// Encode returns bytes that are valid until the next Encode.
	Encode(picture *image.YCbCr) ([]byte, error)
	// Decode returns a picture that is valid until the next Decode. It refuses a picture of any other size
	// before it allocates one.
	Decode(data []byte, width, height int) (*image.YCbCr, error)
	// ExternalCPU returns the CPU time that other processes have spent coding so far, without their start-up.
	// It changes only during Encode and Decode.
	ExternalCPU() time.Duration
	// Close ends those processes and waits for them. It may be called more than once.
	Close() error
}

// New returns the codec "jpeg" (also ""), "h264" or "hevc" at a quality from 1 to 100. The last two need ffmpeg on the
// PATH. New starts nothing: the first picture of each size and direction does.
func New(name string, quality int) (Codec, error) {
	if quality < 1 || quality > 100 {
		return nil, fmt.Errorf("quality is %d: it must be from 1 to 100", quality)
	}
	switch name {
	case "", "jpeg":
		return &jpegCodec{encoder: jpeg.NewEncoder(quality)}, nil
	case h264.name:
		return newExternal(&h264, quality)
	case hevc.name:
		return newExternal(&hevc, quality)
	}
	return nil, fmt.Errorf("there is no codec %q: use jpeg, h264 or hevc", name)
}
