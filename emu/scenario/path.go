package scenario

import (
	"path/filepath"

	"github.com/vremu/vremu/emu/internal/document"
)

// filePath names a file or folder, relative to the scenario's file, or to the working folder if an override gives it.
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
			if !filepath.IsAbs(path) && value.Source.Argument == "" {
				path = filepath.Join(filepath.Dir(r.file), path)
			}
			path, err := filepath.Abs(path)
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
