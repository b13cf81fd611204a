package scenario

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
)

// filePath names a file or folder, relative to the scenario's file, or to [Options.Folder] if an override gives it.
// It is held as an absolute path, so that a run's scenario.yaml finds it too. check says why it cannot be used.
func filePath(check func(path string) error) codec[string] {
	return codec[string]{
		read: func(r *reader, value *document.Value) string {
			path := prose.read(r, value)
			if path == "" {
				if value.Kind == document.Scalar && value.Text == "" {
					r.fail(value, "the path is empty", "give one, or remove the key")
				}
				return ""
			}
			folder := r.folder
			if value.Source.Argument != "" {
				folder = r.setFolder
			}
			path, err := document.Absolute(document.Locate(folder, path))
			if err == nil {
				err = checkStored(path)
			}
			if err == nil {
				err = check(path)
			}
			if err != nil {
				r.failWith(value, err)
			}
			return path
		},
		write: stringValue,
		shape: prose.shape,
	}
}

// checkStored refuses what is missing, or cannot be read a second time, as a run and its repeats do.
func checkStored(path string) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist) && strings.Contains(path, `\`):
		return refuse(path+": no such file or directory", "write / between folders")
	case err != nil:
		return refuse(path+": "+errors.Unwrap(err).Error(), "")
	case !info.Mode().IsRegular() && !info.IsDir():
		return refuse(path+" is a pipe or a device", "save its content to a file")
	}
	return nil
}

// storedPath is a path whose content is checked later, with the keys that say how to read it.
var storedPath = filePath(func(string) error { return nil })
