// Package diskcache keeps results that are slow to make in a folder of bounded size, which processes share.
// It reports no errors: whatever goes wrong, the result is only made again.
package diskcache

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

const (
	// patience bounds the wait for another maker of the same entry, which may have been suspended.
	patience     = time.Minute
	pollInterval = 20 * time.Millisecond
	lengthSize   = 4
)

// ownName matches entries, their locks, and what a killed writer leaves. No other file is ever removed.
var ownName = regexp.MustCompile(`^\.?[0-9a-f]{64}\.entry`)

// Entry is the place of one result, which is a list of records. Its file holds each record after its length, and
// then a CRC-32 of the file's name and all of those.
type Entry struct {
	path  string
	limit unit.Size
}

// New returns the entry of a key, which must state all that decides the result. The folder is kept within limit by
// removing the entries that were used least recently.
func New(folder string, limit unit.Size, key string) Entry {
	digest := sha256.Sum256([]byte(key))
	return Entry{path: filepath.Join(folder, hex.EncodeToString(digest[:])+".entry"), limit: limit}
}

// Lock waits until nobody else is making the entry, so that processes which start together make it once.
func (e Entry) Lock(ctx context.Context) (unlock func()) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_ = os.MkdirAll(filepath.Dir(e.path), 0o700)
	lock := flock.New(e.path + ".lock")
	if locked, _ := lock.TryLockContext(ctx, pollInterval); !locked {
		return func() {}
	}
	return func() {
		_ = os.Remove(lock.Path())
		_ = lock.Unlock()
	}
}

// Read returns the records, or nil if the entry is missing or damaged.
func (e Entry) Read() (records [][]byte) {
	info, err := os.Stat(e.path)
	if err != nil || !info.Mode().IsRegular() || unit.Size(info.Size()) > e.limit {
		return nil
	}
	data, err := os.ReadFile(e.path)
	end := len(data) - crc32.Size
	if err != nil || end < 0 || crc32.Update(e.seed(), crc32.IEEETable, data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return nil
	}
	for data = data[:end]; len(data) > 0; {
		if len(data) < lengthSize || int64(binary.BigEndian.Uint32(data)) > int64(len(data)-lengthSize) {
			return nil
		}
		next := lengthSize + int(binary.BigEndian.Uint32(data))
		records, data = append(records, data[lengthSize:next:next]), data[next:]
	}
	_ = os.Chtimes(e.path, time.Time{}, time.Now())
	return records
}

// seed ties a file's checksum to its name.
func (e Entry) seed() uint32 { return crc32.ChecksumIEEE([]byte(filepath.Base(e.path))) }

// Write stores records, unless they would take over half of the folder.
func (e Entry) Write(records [][]byte) {
	size := unit.Size(crc32.Size)
	for _, record := range records {
		size += unit.Size(lengthSize + len(record))
	}
	if size > e.limit/2 {
		return
	}
	_ = os.Remove(e.path)
	trim(filepath.Dir(e.path), e.limit-size)
	_ = wholefile.Create(e.path, func(file io.Writer) error {
		out, checksum := bufio.NewWriter(file), e.seed() // Flush reports any failed write
		for _, record := range records {
			for _, part := range [...][]byte{binary.BigEndian.AppendUint32(nil, uint32(len(record))), record} {
				checksum = crc32.Update(checksum, crc32.IEEETable, part)
				_, _ = out.Write(part)
			}
		}
		_, _ = out.Write(binary.BigEndian.AppendUint32(nil, checksum))
		return out.Flush()
	})
}

// trim removes the least recently used files until the rest fit a size.
func trim(folder string, size unit.Size) {
	listing, _ := os.ReadDir(folder)
	var files []fs.FileInfo
	for _, file := range listing {
		if info, err := file.Info(); err == nil && ownName.MatchString(info.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, file := range files {
		size -= unit.Size(file.Size())
		if size < 0 {
			_ = os.Remove(filepath.Join(folder, file.Name()))
		}
	}
}
