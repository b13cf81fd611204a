package jpeg

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// codeword is a symbol's Huffman code followed by room for its amplitude, and the length of both.
type codeword struct{ bits, length uint32 }

// codebook gives a plane's codewords by symbol.
type codebook struct{ dc, ac [256]codeword }

// exampleCodes are for luma and chroma.
var exampleCodes = [2]codebook{
	{codewords(exampleDC[0]), codewords(exampleAC[0])},
	{codewords(exampleDC[1]), codewords(exampleAC[1])},
}

func codewords(spec huffmanSpec) (words [256]codeword) {
	for symbol, c := range spec.codes() {
		size := uint(symbol % 16)
		words[symbol] = codeword{bits: uint32(c.bits << size), length: uint32(c.length + size)}
	}
	return words
}

// amplitude is how a number follows its symbol: in as many bits as its magnitude has, less one if it is negative.
type amplitude struct {
	bits uint16
	size uint8
}

const amplitudeCount = 2 << maxDCSize

// amplitudes is by a number's lowest bits in two's complement.
var amplitudes = func() (table [amplitudeCount]amplitude) {
	for magnitude := uint16(1); magnitude < amplitudeCount/2; magnitude++ {
		size := uint8(bits.Len16(magnitude))
		table[magnitude] = amplitude{magnitude, size}
		table[amplitudeCount-magnitude] = amplitude{1<<size - 1 - magnitude, size}
	}
	return table
}()

// bitWriter collects a scan's data. It stores a whole word after every symbol and leaves stuffing to the end, since
// a branch on either would often be mispredicted.
type bitWriter struct {
	buffer []byte
	count  uint   // of bits written
	latest uint64 // ends with the last of them
}

func (w *bitWriter) reset() { w.count = 0 }

// reserve makes room for some more bytes.
func (w *bitWriter) reserve(size int) {
	if lacking := int(w.count/8) + size + wordSize - len(w.buffer); lacking > 0 {
		w.buffer = slices.Grow(w.buffer, lacking)
		w.buffer = w.buffer[:cap(w.buffer)]
	}
}

// put writes a codeword with its amplitude. The writer's state goes in and out, so that it can stay in registers.
func put(buffer []byte, latest uint64, count uint, word codeword, amplitude uint16) (uint64, uint) {
	latest = latest<<(word.length%64) | uint64(word.bits|uint32(amplitude))
	at := count / 8
	binary.BigEndian.PutUint64(buffer[at:at+wordSize], latest<<(-(count%8+uint(word.length))%64))
	return latest, count + uint(word.length)
}

// writeBlockPortable codes a DC difference, and then the AC coefficients that mask marks (F.1.2). The caller
// reserves room for them.
func writeBlockPortable(w *bitWriter, codes *codebook, difference int16, coefficients *pair, order *[blockArea]uint8, mask uint64) {
	buffer := w.buffer
	a := amplitudes[uint16(difference)%amplitudeCount]
	latest, count := put(buffer, w.latest, w.count, codes.dc[a.size], a.bits)
	next := 1 // the first coefficient that is not yet coded
	for mask &^= 1; mask != 0; mask &= mask - 1 {
		k := bits.TrailingZeros64(mask)
		for ; k-next >= 16; next += 16 {
			latest, count = put(buffer, latest, count, codes.ac[symbolSixteenZeros], 0)
		}
		a := amplitudes[uint16(coefficients[order[k%blockArea]%(2*blockArea)])%amplitudeCount]
		latest, count = put(buffer, latest, count, codes.ac[uint8(k-next)<<4|a.size], a.bits)
		next = k + 1
	}
	if next < blockArea {
		latest, count = put(buffer, latest, count, codes.ac[symbolEndOfBlock], 0)
	}
	w.latest, w.count = latest, count
}

// appendStuffed fills the last byte with ones, and appends the data with a zero after each 0xff.
func (w *bitWriter) appendStuffed(to []byte) []byte {
	data := w.buffer[:(w.count+7)/8]
	data[len(data)-1] |= 1<<(-w.count%8) - 1
	for {
		end := bytes.IndexByte(data, 0xff) + 1
		if end == 0 {
			return append(to, data...)
		}
		to = append(append(to, data[:end]...), 0)
		data = data[end:]
	}
}
