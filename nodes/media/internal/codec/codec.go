// Package codec compresses textures and depth maps. No value in it is safe for concurrent use.
package codec

import "image"

// Codec codes single 4:2:0 pictures.
type Codec interface {
	// ID names the codec in a payload. A number is never reused.
	ID() uint8
	// Encode returns bytes that are valid until the next Encode.
	Encode(picture *image.YCbCr) ([]byte, error)
	// Decode returns a picture that is valid until the next Decode. It refuses a picture of any other size
	// before it allocates one.
	Decode(data []byte, width, height int) (*image.YCbCr, error)
}
