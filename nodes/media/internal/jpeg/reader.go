package jpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
)

// lookupBits is the longest code that one look-up decodes. Longer ones are rare.
const lookupBits = 10

// token is what a code stands for. The zero value stands for none. The assembly knows its layout.
type token struct {
	length uint8  // of the code and its amplitude
	run    uint8  // of zeros before the coefficient
	mask   uint16 // as many ones as the amplitude has bits
}

// These runs reach past the end of any block.
const runEndOfBlock, runInvalid = 2 * blockArea, blockArea

// newToken returns the token of a symbol of a DC or an AC table, given the length of its code.
func newToken(symbol byte, length uint, ac bool) token {
	run, size := symbol/16, symbol%16
	switch {
	case !ac && symbol > maxDCSize:
		run = runInvalid
	case ac && symbol == symbolEndOfBlock:
		run = runEndOfBlock
	case ac && (size > maxACSize || size == 0 && symbol != symbolSixteenZeros):
		run = runInvalid
	}
	return token{length: uint8(length) + size, run: run, mask: 1<<size - 1}
}

// value returns the number that a token's amplitude stands for, given bits that start with its code.
func (t token) value(bits uint64) int16 {
	mask := int32(t.mask)
	amplitude := int32(bits>>(-t.length%64)) & mask
	return int16(amplitude - mask&((2*amplitude-mask)>>31))
}

// codeRange is the codes of one length: the first, how many there are, and where their tokens start.
type codeRange struct{ first, count, start uint }

// huffmanTable decodes one table's codes.
type huffmanTable struct {
	short   [1 << lookupBits]token // by the next bits
	lengths [maxCodeLength + 1]codeRange
	tokens  [256]token
	spec    huffmanSpec // what it was built from
}

// build costs nothing if the table is that of the picture before.
func (h *huffmanTable) build(spec huffmanSpec, ac bool) error {
	if bytes.Equal(h.spec, spec) {
		return nil
	}
	*h = huffmanTable{spec: h.spec[:0]}
	var index uint
	for symbol, c := range spec.codes() {
		if c.bits>>c.length != 0 || index == uint(len(h.tokens)) {
			return errors.New("a Huffman table has too many codes")
		}
		t, same := newToken(symbol, c.length, ac), &h.lengths[c.length]
		if same.count == 0 {
			same.first, same.start = c.bits, index
		}
		same.count++
		h.tokens[index] = t
		index++
		if c.length <= lookupBits {
			spare := lookupBits - c.length
			for rest := range uint(1) << spare {
				h.short[c.bits<<spare|rest] = t
			}
		}
	}
	h.spec = append(h.spec, spec...)
	return nil
}

// long returns the token of the code that bits start with, where short has none.
func (h *huffmanTable) long(bits uint64) token {
	for length := lookupBits + 1; length <= maxCodeLength; length++ {
		same := &h.lengths[length]
		if rank := uint(bits>>(64-length)) - same.first; rank < same.count {
			return h.tokens[uint8(same.start+rank)]
		}
	}
	return token{run: runInvalid}
}

// bitReader reads the data between two markers. It works on a copy without stuffing that has room for an MCU after
// its end, so it need only be asked after each MCU whether it has overrun.
type bitReader struct {
	buffer []byte
	size   int    // of the data
	at     uint   // the first byte that count leaves out
	bits   uint64 // start with the next to be read
	count  uint   // of those bits
}

// load takes the data up to the next marker, and returns the rest.
func (r *bitReader) load(stuffed []byte) (rest []byte) {
	data := r.buffer[:0]
	for {
		at := bytes.IndexByte(stuffed, 0xff)
		if at < 0 {
			at = len(stuffed)
		}
		if at+1 >= len(stuffed) || stuffed[at+1] != 0 {
			data, rest = append(data, stuffed[:at]...), stuffed[at:]
			break
		}
		data, stuffed = append(data, stuffed[:at+1]...), stuffed[at+2:]
	}
	const room = maxMCUSize + 2*wordSize
	*r = bitReader{buffer: slices.Grow(data, room)[:len(data)+room], size: len(data)}
	return rest
}

func (r *bitReader) overrun() bool { return 8*r.at-r.count > 8*uint(r.size) }

// refill tops the bits up to 56 or more. The reader's state goes in and out, so that it can stay in registers.
func refill(buffer []byte, at uint, bits uint64, count uint) (uint, uint64, uint) {
	return at + (63-count)/8, bits | binary.BigEndian.Uint64(buffer[at:at+wordSize])>>(count%64), count | 56
}

// readBlockPortable decodes a block into zeroed coefficients (F.2.2), and reports whether its codes were valid.
func readBlockPortable(r *bitReader, c *component, coefficients *pair, order *[blockArea]uint8) bool {
	buffer, ac := r.buffer, c.ac
	at, bits, count := refill(buffer, r.at, r.bits, r.count)
	t := c.dc.short[bits>>(64-lookupBits)]
	if t.length == 0 {
		t = c.dc.long(bits)
	}
	if t.run != 0 {
		return false
	}
	c.prediction += t.value(bits)
	coefficients[order[0]%(2*blockArea)] = c.prediction
	bits, count = bits<<(t.length%64), count-uint(t.length)
	for k := uint(1); k < blockArea; k++ {
		// The bits that are left are enough for the look-up, which thus need not wait for the refill.
		t = ac.short[bits>>(64-lookupBits)]
		at, bits, count = refill(buffer, at, bits, count)
		if t.length == 0 {
			t = ac.long(bits)
		}
		value := t.value(bits)
		bits, count = bits<<(t.length%64), count-uint(t.length)
		k += uint(t.run)
		if k >= blockArea {
			r.at, r.bits, r.count = at, bits, count
			return t.run == runEndOfBlock
		}
		coefficients[order[k]%(2*blockArea)] = value
	}
	r.at, r.bits, r.count = at, bits, count
	return true
}
