package jpeg

import "iter"

const (
	maxCodeLength = 16
	// The most bits in the amplitude of an AC coefficient, and of a difference between DC coefficients.
	maxACSize, maxDCSize = 10, 11
	// An AC symbol is 16 * (the run of zeros before a coefficient) + (the size of its amplitude), or one of these.
	symbolEndOfBlock, symbolSixteenZeros = 0x00, 0xf0
)

// huffmanSpec is a Huffman table as a DHT segment holds it: how many codes have each length from 1 to 16, and then
// the symbols in the order of their codes.
type huffmanSpec []byte

func (s huffmanSpec) symbols() []byte { return s[maxCodeLength:] }

// code is a Huffman code. In a table with too many codes, some have bits that do not fit their length.
type code struct{ bits, length uint }

// codes yields each symbol with its code, shortest first (annex C).
func (s huffmanSpec) codes() iter.Seq2[byte, code] {
	return func(yield func(byte, code) bool) {
		symbols, next := s.symbols(), code{}
		for _, count := range s[:maxCodeLength] {
			next = code{bits: next.bits << 1, length: next.length + 1}
			for _, symbol := range symbols[:count] {
				if !yield(symbol, next) {
					return
				}
				next.bits++
			}
			symbols = symbols[count:]
		}
	}
}
