package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, code := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, code)
	}
	return string(data)
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "delay: 200µs\n# 𝄞\n"
	windows := strings.ReplaceAll(want, "\n", "\r\n")
	for name, data := range map[string]string{
		"plain":              want,
		"mark":               "\uFEFF" + want,
		"CRLF":               windows,
		"CR":                 strings.ReplaceAll(want, "\n", "\r"),
		"UTF-16LE":           inUTF16(binary.LittleEndian, "\uFEFF"+windows),
		"UTF-16BE":           inUTF16(binary.BigEndian, "\uFEFF"+want),
		"UTF-16LE, unmarked": inUTF16(binary.LittleEndian, want),
		"UTF-16BE, unmarked": inUTF16(binary.BigEndian, want),
	} {
		if got, err := Decode("f", []byte(data), 100); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\n200\xb5s":           "f:2: the encoding is neither UTF-8 nor UTF-16; save it as UTF-8 text",
		"abc\nd\x00":              "f:2: the file holds binary data",
		"\xff\xfe\x00\x00a\x00":   "f: the file is UTF-32",
		"\x1f\x8b\x08":            "f: the file is compressed with gzip",
		"\xff\xfea\x00b":          "cut short",
		"\xff\xfe\x00\xd8":        "cut short",
		"\xff\xfe\x00\xd8a\x00":   "damaged",
		strings.Repeat("a", 1001): "f: the file is larger than the limit of 1kB",
	} {
		if _, err := Decode("f", []byte(data), 1000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", data, err, want)
		}
	}
}

func TestRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if _, err := Read(path, 3); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if err := os.WriteFile(path, []byte("a\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 3); err != nil || string(got) != "a\n" {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	if got, err := Read(path, 2); err == nil {
		t.Errorf("past the limit: got %q", got)
	}
	if _, err := Read(filepath.Dir(path), 3); err == nil || !strings.Contains(err.Error(), "is a directory") {
		t.Errorf("a folder gave %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00\r\x00", "\x00a\x00b\xd8\x00", "\uFEFFTitle\n[{}\n// c\n]"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode("f", data, 1000)
		bare, _ := JSON(text)
		if err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00") || bytes.Count(bare, []byte("\n")) != bytes.Count(text, []byte("\n"))) {
			t.Errorf("got %q, and as JSON %q", text, bare)
		}
	})
}

func TestJSONLosesTitlesAndComments(t *testing.T) {
	if got, found := JSON([]byte("[Drive 3]\n[\n  // one\n{\"a\": \"#\"}\n# end\n]")); !found || string(got) != "\n[\n\n{\"a\": \"#\"}\n\n]" {
		t.Errorf("got %q", got)
	}
	if _, found := JSON([]byte("[Drive 3]\n0 1")); found {
		t.Error("a table was taken for JSON")
	}
}
