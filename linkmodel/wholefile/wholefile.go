// Package wholefile writes files that appear complete or not at all, however the writing ends. A process that is
// killed may leave a hidden file beside the one that it was writing, with that one's name and a number.
//
// New code should not import this package: it is public only so that existing programs keep working.
package wholefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// Write makes a file, or replaces one. After an error an earlier file is as it was.
func Write(path string, data []byte) error {
	return about(path, renameio.WriteFile(path, data, 0o666, renameio.WithTempDir(filepath.Dir(path))))
}

// Create makes a file from what fill writes. It never replaces one: the error then wraps [fs.ErrExist].
func Create(path string, fill func(io.Writer) error) error {
	pending, err := begin(path)
	if err != nil {
		return err
	}
	defer func() { _ = pending.Cleanup() }()
	if err := fill(pending); err != nil {
		return about(path, err)
	}
	if err := pending.Sync(); err != nil {
		return about(path, err)
	}
	// Unlike a rename, a link fails if the name has been taken meanwhile. Some file systems have none.
	if err = os.Link(pending.Name(), path); err != nil {
		if err = refuseExisting(path); err == nil {
			err = pending.CloseAtomicallyReplace()
		}
	}
	return about(path, err)
}

// CanCreate returns the error with which [Create] would begin, so that long work need not end in it.
func CanCreate(path string) error {
	pending, err := begin(path)
	if err != nil {
		return err
	}
	return pending.Cleanup()
}

func begin(path string) (*renameio.PendingFile, error) {
	if err := refuseExisting(path); err != nil {
		return nil, err
	}
	pending, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(0o666))
	return pending, about(path, err)
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return &fs.PathError{Op: "write", Path: path, Err: fs.ErrExist}
	}
	return nil
}

// about has an error name the file that was wanted, not the hidden one.
func about(path string, err error) error {
	if failed, is := errors.AsType[*fs.PathError](err); is {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	return err
}
