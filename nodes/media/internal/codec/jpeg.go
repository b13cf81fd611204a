package codec

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"time"
)

type jpegCodec struct {
	options jpeg.Options
	coded   bytes.Buffer
}

// NewJPEG returns the built-in codec: baseline JPEG at a quality from 1 to 100.
func NewJPEG(quality int) Codec { return &jpegCodec{options: jpeg.Options{Quality: quality}} }

func (c *jpegCodec) ID() uint8 { return jpegID }

func (c *jpegCodec) ExternalCPU() time.Duration { return 0 }

func (c *jpegCodec) Close() error { return nil }

func (c *jpegCodec) Encode(picture *image.YCbCr) ([]byte, error) {
	c.coded.Reset()
	if err := jpeg.Encode(&c.coded, picture, &c.options); err != nil {
		return nil, fmt.Errorf("encode texture: %w", err)
	}
	return c.coded.Bytes(), nil
}

func (c *jpegCodec) Decode(data []byte, width, height int) (*image.YCbCr, error) {
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("decode texture: %w", err)
	}
	if config.Width != width || config.Height != height {
		return nil, fmt.Errorf("texture is %dx%d, not %dx%d", config.Width, config.Height, width, height)
	}
	decoded, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("decode texture: %w", err)
	}
	picture, ok := decoded.(*image.YCbCr)
	if !ok || picture.SubsampleRatio != image.YCbCrSubsampleRatio420 {
		return nil, errors.New("texture is not YCbCr 4:2:0")
	}
	return picture, nil
}
