package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/vremu/vremu/linkmodel/wholefile"
)

// checkOut refuses, as bad input, an --out file that exists or cannot be made.
func checkOut(path string) error {
	if err := wholefile.CanCreate(path); errors.Is(err, fs.ErrExist) {
		return usageError{fmt.Errorf("--out: %s exists already: remove it or choose another name", path)}
	} else if err != nil {
		return usageError{fmt.Errorf("--out: %w", err)}
	}
	return nil
}

// writeOut makes the file that --out names. It never replaces one, and never leaves a part of one.
func writeOut(path string, fill func(io.Writer) error) error {
	if err := checkOut(path); err != nil {
		return err
	}
	return wholefile.Create(path, fill)
}
