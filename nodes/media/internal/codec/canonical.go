package codec

import "bytes"

// clearPictureID gives the slice that ends an H.264 picture an idr_pic_id of 0, in place. x264 alternates it between
// 0 and 1, so a payload's bytes, and at times its length, would depend on how many pictures came before.
// A slice header other than the one that x264 writes under our settings is left as it is.
func clearPictureID(picture []byte) []byte {
	// The start code, an IDR unit, macroblock 0, an I slice, parameter set 0, frame 0, and the id 1 as the bits 010.
	at := bytes.Index(picture, []byte{0, 0, 1, 0x65, 0x88, 0x82})
	if at < 0 {
		return picture
	}
	head, slice := picture[:at+5], picture[at+5:]
	bits := bytes.ReplaceAll(slice, []byte{0, 0, 3}, []byte{0, 0}) // a copy, without escapes
	// The id 0 is the single bit 1, so all else moves up by two bits. CAVLC aligns nothing.
	for i := range len(bits) - 1 {
		bits[i] = bits[i]<<2 | bits[i+1]>>6
	}
	bits[len(bits)-1] <<= 2
	bits[0] = 0x84 | bits[0]&3
	bits = bytes.TrimRight(bits, "\x00")
	for {
		at := bytes.Index(bits, []byte{0, 0})
		if at < 0 {
			return append(head, bits...)
		}
		head, bits = append(head, bits[:at+2]...), bits[at+2:]
		if bits[0] <= 3 {
			head = append(head, 3)
		}
	}
}
