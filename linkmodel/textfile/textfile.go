// Package textfile reads the text files that users supply, however their editor saved them.
// Every parser of such files starts here, and so sees only UTF-8 with \n between lines.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

// Read returns the text of a file or pipe as [Decode] does. It stops reading once it is past limit.
func Read(path string, limit unit.Size) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	return Decode(path, data, limit)
}

func unreadable(path string, err error) error {
	cause := err
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		cause = pathError.Err
	}
	return &Error{File: path, Cause: cause.Error(), Err: err}
}

const saveAsUTF8 = "save it as UTF-8 text"

// Decode turns UTF-8 or UTF-16 of at most limit bytes into UTF-8 with no byte-order mark and with \n for every
// kind of line end. It guesses no code page. The name is for errors; data is left as it is.
func Decode(name string, data []byte, limit unit.Size) ([]byte, error) {
	if unit.Size(len(data)) > limit {
		return nil, &Error{File: name, Cause: fmt.Sprintf("the file is larger than the limit of %s", limit)}
	}
	if format := otherFormat(data); format != "" {
		return nil, &Error{File: name, Cause: "the file is " + format, Fix: saveAsUTF8}
	}
	if order := utf16Order(data); order != nil {
		var ok bool
		if data, ok = fromUTF16(data, order); !ok {
			return nil, &Error{File: name, Cause: "the file starts as UTF-16 but is cut short or damaged", Fix: saveAsUTF8}
		}
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} { // the first is CRLF that was converted twice
		data = bytes.ReplaceAll(data, []byte(lineEnd), []byte("\n"))
	}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return nil, &Error{File: name, Line: number, Cause: "the file holds binary data", Fix: saveAsUTF8}
		case !utf8.Valid(line):
			return nil, &Error{File: name, Line: number, Cause: "the encoding is neither UTF-8 nor UTF-16", Fix: saveAsUTF8}
		}
	}
	return data, nil
}

func otherFormat(data []byte) string {
	for _, format := range []struct{ magic, name string }{
		{"\xff\xfe\x00\x00", "UTF-32"},
		{"\x00\x00\xfe\xff", "UTF-32"},
		{"\x1f\x8b", "compressed with gzip"},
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
			if char = utf16.DecodeRune(char, rune(order.Uint16(data))); char == utf8.RuneError {
				return nil, false
			}
		}
		text = utf8.AppendRune(text, char)
	}
	return text, len(data) == 0
}
