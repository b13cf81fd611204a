package wholefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestCreateLeavesAWholeFileOrWhatWasThere(t *testing.T) {
	broken := errors.New("broken")
	for name, test := range map[string]struct {
		meanwhile func(path string) error
		err       error
		want      string
	}{
		"it succeeds":            {func(string) error { return nil }, nil, "mine"},
		"the writing fails":      {func(string) error { return broken }, broken, ""},
		"another is there first": {func(path string) error { return Write(path, []byte("theirs")) }, fs.ErrExist, "theirs"},
	} {
		folder := t.TempDir()
		path := filepath.Join(folder, "file")
		err := Create(path, func(w io.Writer) error {
			_, err := io.WriteString(w, "mine")
			return errors.Join(err, CanCreate(path), test.meanwhile(path))
		})
		got, _ := os.ReadFile(path)
		if left, _ := os.ReadDir(folder); !errors.Is(err, test.err) || string(got) != test.want || len(left) != min(len(got), 1) {
			t.Errorf("when %s: %v, the file holds %q and the folder %v", name, err, got, left)
		}
	}
}
