package textfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"syscall"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// writerPatience is how long a named pipe may be without a writer, which a shell may still be starting.
const writerPatience = time.Second

// Open opens a file or pipe of any content, and refuses a folder or a device. Unlike [os.Open] it does not wait for
// ever at a pipe that nothing writes to. The caller must close it.
func Open(path string) (io.ReadCloser, error) {
	file, _, err := open(path)
	return file, err
}

func open(path string) (io.ReadCloser, fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, nil, unreadable(path, err)
	case info.IsDir():
		return nil, nil, unreadable(path, syscall.EISDIR)
	case !info.Mode().IsRegular() && info.Mode().Type() != fs.ModeNamedPipe:
		return nil, nil, &Error{File: path, Cause: "is a device or a socket", Fix: "give a file"}
	}
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, unreadable(path, err)
	}
	if info.Mode().IsRegular() {
		return file, info, nil
	}
	// A pipe reads as ended while it has no writer.
	first := make([]byte, 1)
	for began := time.Now(); time.Since(began) < writerPatience; time.Sleep(10 * time.Millisecond) {
		if count, _ := file.Read(first); count > 0 {
			return startedPipe{io.MultiReader(bytes.NewReader(first), file), file}, info, nil
		}
	}
	_ = file.Close()
	return nil, nil, &Error{File: path, Cause: "is a pipe that nothing is written to"}
}

type startedPipe struct {
	io.Reader
	io.Closer
}

// Read returns the text of a file or pipe as [Decode] does. It stops reading once it is past limit.
func Read(path string, limit unit.Size) ([]byte, error) {
	file, info, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if unit.Size(info.Size()) > limit {
		return nil, tooLarge(path, limit)
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(file, int64(limit)+1)); err != nil {
		return nil, unreadable(path, err)
	}
	return Decode(path, data.Bytes(), limit)
}

// blocks yields the text of a file in pieces of whole lines, and at least one.
func blocks(path string) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		if err := eachBlock(path, func(text string) bool { return yield(text, nil) }); err != nil {
			yield("", err)
		}
	}
}

func eachBlock(path string, take func(text string) bool) error {
	if info, err := os.Stat(path); err == nil && info.Mode().Type() == fs.ModeNamedPipe {
		return &Error{File: path, Cause: "is a pipe, which cannot be read twice", Fix: "give a file"}
	}
	file, info, err := open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	// The longest line fits, even in UTF-16.
	buffer := make([]byte, min(info.Size(), 2*int64(maxLine))+bytes.MinRead)
	var d *decoder
	for held := 0; ; {
		count, err := io.ReadFull(file, buffer[held:])
		ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		held += count
		if err != nil && !ended {
			return unreadable(path, err)
		}
		if d == nil {
			if d, err = newDecoder(path, buffer[:held]); err != nil {
				return err
			}
		}
		end := held
		if !ended {
			end = d.wholeLines(buffer)
			if end == 0 {
				return tooLong(path, d.lines+1)
			}
		}
		text, err := d.decode(buffer[:end])
		if err != nil || !take(string(text)) || ended {
			return err
		}
		held = copy(buffer, buffer[end:held])
	}
}

func unreadable(path string, err error) error {
	cause := err
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		cause = pathError.Err
	}
	return &Error{File: path, Cause: cause.Error(), Err: err}
}
