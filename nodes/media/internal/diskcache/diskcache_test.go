package diskcache

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyAWholeEntryOfTheSameKeyIsRead(t *testing.T) {
	folder, records := t.TempDir(), [][]byte{[]byte("one"), {}, []byte("three")}
	entry, other := New(folder, 1000, "a"), New(folder, 1000, "b")
	entry.Write(records)
	sound, err := os.ReadFile(entry.path)
	check(t, err)
	check(t, os.WriteFile(other.path, sound, 0o666))
	if other.Read() != nil {
		t.Error("an entry was read under another key")
	}
	for i := range sound {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, sound[:i]} {
			check(t, os.WriteFile(entry.path, damaged, 0o666))
			if entry.Read() != nil {
				t.Fatalf("an entry flipped or cut at byte %d was read", i)
			}
		}
	}
	entry.Write(records)
	if got := entry.Read(); !slices.EqualFunc(got, records, bytes.Equal) {
		t.Errorf("read %q, want %q", got, records)
	}
}

func TestTheLeastRecentlyUsedEntryGoes(t *testing.T) {
	folder, records := t.TempDir(), [][]byte{make([]byte, 92)} // 100 bytes in a file
	entry := func(key string) Entry { return New(folder, 300, key) }
	notes := filepath.Join(folder, "notes")
	check(t, os.WriteFile(notes, make([]byte, 1000), 0o666))
	for i, key := range []string{"a", "b", "c"} {
		entry(key).Write(records)
		check(t, os.Chtimes(entry(key).path, time.Time{}, time.Unix(int64(i+1), 0)))
	}
	entry("a").Read()
	entry("d").Write(records)
	entry("large").Write([][]byte{make([]byte, 143)})
	for key, want := range map[string]bool{"a": true, "b": false, "c": true, "d": true, "large": false} {
		if got := entry(key).Read() != nil; got != want {
			t.Errorf("entry %s is held: %t, want %t", key, got, want)
		}
	}
	_, err := os.Stat(notes)
	check(t, err)
}

func TestASecondMakerWaitsButNotForEver(t *testing.T) {
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		entry := New(folder, 1000, "a")
		wait := func(ctx context.Context) time.Duration {
			start := time.Now()
			entry.Lock(ctx)()
			return time.Since(start)
		}
		unlock := entry.Lock(t.Context())
		if got := wait(t.Context()); got != patience {
			t.Errorf("it waited %s for a maker that hangs", got)
		}
		hurried, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if got := wait(hurried); got != time.Second {
			t.Errorf("it waited %s with a second to spare", got)
		}
		time.AfterFunc(5*pollInterval/2, unlock)
		if got := wait(t.Context()); got != 3*pollInterval {
			t.Errorf("it waited %s for a maker that ends", got)
		}
	})
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
