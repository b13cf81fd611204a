// Package textfile reads the text files that users supply, however their editor saved them.
// Every parser of such files starts here, and so sees only UTF-8 with \n between lines.
//
// New code should not import this package: it is public only so that existing programs keep working.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Error says why a file cannot be read as text. Every function here fails with one.
type Error struct {
	File  string
	Line  int // 0 if the fault is not in one line
	Cause string
	Fix   string // may be empty
	Err   error  // from the file system, if the fault lies there
}

func (e *Error) Error() string {
	text := e.File
	if e.Line > 0 {
		text += fmt.Sprintf(":%d", e.Line)
	}
	text += ": " + e.Cause
	if e.Fix != "" {
		text += "; " + e.Fix
	}
	return text
}

func (e *Error) Unwrap() error { return e.Err }

const saveAsUTF8 = "save it as UTF-8 text"

// Decode turns UTF-8 or UTF-16 of at most limit bytes into UTF-8 with no byte-order mark and with \n for every
// kind of line end. It guesses no code page. The name is for errors; data is left as it is.
func Decode(name string, data []byte, limit unit.Size) ([]byte, error) {
	if unit.Size(len(data)) > limit {
		return nil, tooLarge(name, limit)
	}
	d, err := newDecoder(name, data)
	if err != nil {
		return nil, err
	}
	return d.decode(data)
}

func tooLarge(name string, limit unit.Size) error {
	return &Error{File: name, Cause: fmt.Sprintf("the file is larger than the limit of %s", limit)}
}

// decoder takes a file in pieces that end where lines do.
type decoder struct {
	name  string
	order binary.ByteOrder // nil for UTF-8
	lines int              // in the pieces so far
}

func newDecoder(name string, start []byte) (*decoder, error) {
	if format := otherFormat(start); format != "" {
		return nil, &Error{File: name, Cause: "the file is " + format, Fix: saveAsUTF8}
	}
	return &decoder{name: name, order: utf16Order(start)}, nil
}

// decode may return a part of data itself.
func (d *decoder) decode(data []byte) ([]byte, error) {
	if d.order != nil {
		var ok bool
		if data, ok = fromUTF16(data, d.order); !ok {
			return nil, &Error{File: d.name, Cause: "the file starts as UTF-16 but is cut short or damaged", Fix: saveAsUTF8}
		}
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} { // the first is CRLF that was converted twice
		if bytes.Contains(data, []byte(lineEnd)) {
			data = bytes.ReplaceAll(data, []byte(lineEnd), []byte("\n"))
		}
	}
	for line := range bytes.Lines(data) {
		d.lines++
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return nil, &Error{File: d.name, Line: d.lines, Cause: "the file holds binary data", Fix: saveAsUTF8}
		case !utf8.Valid(line):
			return nil, &Error{File: d.name, Line: d.lines, Cause: "the encoding is neither UTF-8 nor UTF-16", Fix: saveAsUTF8}
		}
	}
	return data, nil
}

// wholeLines returns the length of data up to the end of its last line that is sure to be complete, or 0.
func (d *decoder) wholeLines(data []byte) int {
	size, at := 1, func(offset int) uint16 { return uint16(data[offset]) }
	if d.order != nil {
		size, at = 2, func(offset int) uint16 { return d.order.Uint16(data[offset:]) }
	}
	for end := len(data) - len(data)%size - size; end > 0; end -= size {
		if last := at(end - size); last == '\n' || last == '\r' && at(end) != '\r' && at(end) != '\n' {
			return end
		}
	}
	return 0
}

func otherFormat(data []byte) string {
	for _, format := range []struct{ magic, name string }{
		{"\xff\xfe\x00\x00", "UTF-32"},
		{"\x00\x00\xfe\xff", "UTF-32"},
		{"\x1f\x8b", "compressed with gzip"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd"},
		{"\xfd7zXZ", "compressed with xz"},
		{"\xd0\xcf\x11\xe0", "an office document"},
		{"PK\x03\x04", "a zip archive or an office document"},
		{`{\rtf`, "rich text"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return format.name
		}
	}
	return ""
}

// utf16Order recognises UTF-16 by its mark, or by the zero halves of two Latin characters. It returns nil otherwise.
func utf16Order(data []byte) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		latin := func(at int) bool { return order.Uint16(data[at:]) > 0 && order.Uint16(data[at:]) < 0x100 }
		if len(data) >= 2 && order.Uint16(data) == 0xFEFF || len(data) >= 4 && latin(0) && latin(2) {
			return order
		}
	}
	return nil
}

// fromUTF16 refuses half a code unit or half a surrogate pair, which other decoders replace silently.
func fromUTF16(data []byte, order binary.ByteOrder) (text []byte, ok bool) {
	for ; len(data) >= 2; data = data[2:] {
		char := rune(order.Uint16(data))
		if utf16.IsSurrogate(char) {
			if len(data) < 4 {
				return nil, false
			}
			data = data[2:]
			char = utf16.DecodeRune(char, rune(order.Uint16(data)))
			if char == utf8.RuneError {
				return nil, false
			}
		}
		text = utf8.AppendRune(text, char)
	}
	return text, len(data) == 0
}
