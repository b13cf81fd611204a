// Package jpeg codes 4:2:0 pictures as baseline JPEG (ITU-T T.81), and allocates nothing once its buffers have grown.
//
// A picture is coded in minimum coded units (MCUs) of 16x16 pixels, each of four luma blocks, a Cb and a Cr block.
// The transforms take two blocks at a time, so an MCU is three pairs: upper luma, lower luma and chroma.
//
// It reads only sequential, Huffman-coded YCbCr 4:2:0 in one scan. Files from users go to image/jpeg.
package jpeg

const (
	blockSide = 8
	blockArea = blockSide * blockSide
	mcuSide   = 2 * blockSide
	// maxSide is the most that a frame header can state.
	maxSide = 1<<16 - 1
	// maxBlockSize bounds the bytes of a block before stuffing: a coefficient takes a code and an amplitude, each of
	// at most 16 bits.
	maxBlockSize = 4 * blockArea
	maxMCUSize   = 6 * maxBlockSize
	// wordSize is how many bytes the bit reader and the bit writer touch at once.
	wordSize = 8
)

// The second bytes of markers (table B.1).
const (
	markerSOF0  = 0xc0 // baseline frame
	markerSOF1  = 0xc1 // extended sequential frame
	markerDHT   = 0xc4
	markerRST0  = 0xd0
	markerSOI   = 0xd8
	markerEOI   = 0xd9
	markerSOS   = 0xda
	markerDQT   = 0xdb
	markerDRI   = 0xdd
	markerAPP0  = 0xe0
	markerAPP15 = 0xef
	markerCOM   = 0xfe
)

// A frame header's sampling factors for 4:2:0.
const lumaSampling, chromaSampling = 0x22, 0x11

// pair holds a number for each coefficient of two blocks. That of horizontal frequency u and vertical frequency v in
// the block on a side (0 or 1) is at 16u + 8side + v, which gives each block one half of a vector register.
type pair [2 * blockArea]int16

// zigzag gives, by side, the place in a pair of each coefficient in coding order (figure A.6).
var zigzag = func() (places [2][blockArea]uint8) {
	k := 0
	for diagonal := range 2*blockSide - 1 {
		for step := range diagonal + 1 {
			u, v := step, diagonal-step
			if diagonal%2 == 1 {
				u, v = v, u
			}
			if u < blockSide && v < blockSide {
				places[0][k], places[1][k] = uint8(16*u+v), uint8(16*u+blockSide+v)
				k++
			}
		}
	}
	return places
}()

// mcus returns how many MCUs cover a length in pixels.
func mcus(pixels int) int { return (pixels + mcuSide - 1) / mcuSide }
