package textfile

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestPipesAreReadAndDevicesRefused(t *testing.T) {
	t.Parallel()
	if _, err := Read("/dev/zero", 1<<40); err == nil || !strings.Contains(err.Error(), "is a device") {
		t.Errorf("a device gave %v", err)
	}
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(pipe, 10); err == nil || !strings.Contains(err.Error(), "nothing is written to") {
		t.Errorf("a pipe without a writer gave %v", err)
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	time.AfterFunc(20*time.Millisecond, func() {
		_, _ = writer.WriteString("a\r\nb")
		_ = writer.Close()
	})
	if got, err := Read(fmt.Sprint("/dev/fd/", reader.Fd()), 10); err != nil || string(got) != "a\nb" {
		t.Errorf("a slow pipe gave %q, %v", got, err)
	}
}

func TestRowsAndLinesRunOnAcrossBlocks(t *testing.T) {
	const rows = 1100
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "%d;%s𝄞\r\n", i+1, strings.Repeat("x", 2000))
	}
	for name, data := range map[string]string{
		"CRLF": text.String(), "CR": strings.ReplaceAll(text.String(), "\n", ""), "UTF-16": inUTF16(binary.BigEndian, text.String()),
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		table, err := OpenTable(path)
		if err != nil || strings.Count(table.text, "\n") == rows {
			t.Fatalf("%s: %v, or the file is one block", name, err)
		}
		count := 0
		for row, err := range table.Rows() {
			count++
			if err != nil || row.Line != count || row.Fields[0] != fmt.Sprint(count) || len(row.Fields[1]) != 2004 {
				t.Fatalf("%s: row %d is line %d, %v", name, count, row.Line, err)
			}
		}
		if count != rows {
			t.Errorf("%s: got %d rows", name, count)
		}
	}
}

func TestABlockNeverEndsWithinALineEnd(t *testing.T) {
	for text, want := range map[string]int{"a\r\nb\r": 3, "a\r\nb\r\n": 3, "a\rb\r\r": 2, "abc": 0} {
		if got := new(decoder).wholeLines([]byte(text)); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
}
