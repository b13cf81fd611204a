package codec

import (
	"fmt"
	"image"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/jpeg"
)

// jpegCodec is the built-in codec.
type jpegCodec struct {
	encoder *jpeg.Encoder
	decoder jpeg.Decoder
}

func (c *jpegCodec) ID() uint8 { return jpegID }

func (c *jpegCodec) ExternalCPU() time.Duration { return 0 }

func (c *jpegCodec) Close() error { return nil }

func (c *jpegCodec) Encode(picture *image.YCbCr) ([]byte, error) {
	coded, err := c.encoder.Encode(picture)
	if err != nil {
		return nil, fmt.Errorf("encode texture: %w", err)
	}
	return coded, nil
}

func (c *jpegCodec) Decode(data []byte, width, height int) (*image.YCbCr, error) {
	picture, err := c.decoder.Decode(data, image.Pt(width, height))
	if err != nil {
		return nil, fmt.Errorf("decode texture: %w", err)
	}
	return picture, nil
}
