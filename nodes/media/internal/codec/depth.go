package codec

import (
	"fmt"

	"github.com/klauspost/compress/zstd"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Depth codes depth maps without loss, as one Zstandard frame. The zero value is ready; it starts no goroutine.
type Depth struct {
	encoder *zstd.Encoder
	decoder *zstd.Decoder
	coded   []byte
}

// Encode returns bytes that are valid until the next Encode. The plane must have no gap between rows.
func (d *Depth) Encode(depth picture.Plane) (coded []byte, err error) {
	if d.encoder == nil {
		d.encoder, err = zstd.NewWriter(nil,
			zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<17))
		if err != nil {
			return nil, fmt.Errorf("encode depth: %w", err)
		}
	}
	d.coded = d.encoder.EncodeAll(depth.Pix, d.coded[:0])
	return d.coded, nil
}

// Decode fills depth, which must have no gap between rows. Data for a plane of any other area is refused.
func (d *Depth) Decode(depth picture.Plane, data []byte) (err error) {
	if d.decoder == nil {
		d.decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return fmt.Errorf("decode depth: %w", err)
		}
	}
	decoded, err := d.decoder.DecodeAll(data, depth.Pix[:0:len(depth.Pix)])
	if err != nil {
		return fmt.Errorf("decode depth: %w", err)
	}
	if len(decoded) != len(depth.Pix) {
		return fmt.Errorf("depth has %d samples, not %dx%d", len(decoded), depth.Width, depth.Height)
	}
	if &decoded[0] != &depth.Pix[0] {
		copy(depth.Pix, decoded)
	}
	return nil
}
