package head

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

// MaxFileSize is the largest file that [Read] takes.
const MaxFileSize unit.Size = 256 << 20

// Options says how to read what cannot be recognised.
type Options struct {
	// Columns maps a table's columns, as in "time_ms=t, yaw_deg=2, pitch_deg=-tilt". See docs/viewers.md.
	Columns string
}

// Validate checks the options without a file.
func (o Options) Validate() error {
	_, err := parseMapping(o.Columns)
	return err
}

// Read reads a file, or every head trace in and below a folder. It fails with a [*textfile.Error].
func Read(path string, options Options) (*Trace, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return collect(path, options, func(r *reader) error { return r.readFolder(path) })
	}
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, options)
}

// Parse is [Read] for text that came from [textfile.Read].
func Parse(name string, text []byte, options Options) (*Trace, error) {
	return collect(name, options, func(r *reader) error {
		found, err := recognise(name, text, r.mapping)
		if err != nil {
			return err
		}
		return r.add(name, filepath.Base(name), found)
	})
}

// Sniff reports whether text from [textfile.Read] starts like a head trace that needs no column mapping.
func Sniff(text []byte) bool {
	_, err := recognise("", text, nil)
	return err == nil
}

// reader gathers the viewers of one or more files.
type reader struct {
	mapping          *mapping // nil to recognise each file
	trace            Trace
	formats, axes    []string
	samples          int
	repeated, astray int
}

func collect(name string, options Options, read func(*reader) error) (*Trace, error) {
	columns, err := parseMapping(options.Columns)
	if err != nil {
		return nil, &textfile.Error{File: name, Cause: err.Error()}
	}
	r := reader{mapping: columns}
	if err := read(&r); err != nil {
		return nil, err
	}
	r.trace.Format, r.trace.Axes = Format(strings.Join(r.formats, "+")), strings.Join(r.axes, " ")
	if r.repeated > 0 {
		r.warn(fmt.Sprintf("samples left out because they repeat the time before them: %d", r.repeated))
	}
	if r.astray > 0 {
		r.warn(fmt.Sprintf("samples left out because their times are out of order: %d", r.astray))
	}
	return &r.trace, nil
}

func (r *reader) warn(text string) { r.trace.Warnings = appendNew(r.trace.Warnings, text) }

func appendNew(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

// readFolder passes over files that are no head traces, with a warning, but fails at a damaged one.
func (r *reader) readFolder(folder string) error {
	var passed []error
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, name)
		if err != nil {
			return &textfile.Error{File: path, Cause: err.Error(), Err: err}
		}
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if info, err := os.Stat(path); hidden || err == nil && !info.Mode().IsRegular() {
			return nil
		}
		var found source
		text, err := textfile.Read(path, MaxFileSize)
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
			return err
		}
		if err == nil {
			found, err = recognise(path, text, r.mapping)
		}
		if err != nil {
			passed = append(passed, err)
			return nil
		}
		return r.add(path, name, found)
	})
	switch {
	case err != nil:
		return err
	case len(r.trace.Viewers) == 0 && len(passed) > 0:
		return &textfile.Error{File: folder, Cause: "the folder holds no head trace; the first file: " + passed[0].Error()}
	case len(r.trace.Viewers) == 0:
		return &textfile.Error{File: folder, Cause: "the folder holds no files"}
	case len(passed) > 0:
		r.warn(fmt.Sprintf("files left out: %d; the first: %v", len(passed), passed[0]))
	}
	return nil
}

func (r *reader) add(path, name string, found source) error {
	file := recording{path: path, room: maxSamples - r.samples, warn: r.warn}
	if err := found.read(&file); err != nil {
		return err
	}
	if len(file.viewings) == 0 {
		return &textfile.Error{File: path, Cause: "the file holds no samples"}
	}
	for _, viewing := range file.viewings {
		r.samples += len(viewing.samples)
		samples, astray, err := viewing.inOrder(path)
		if err != nil {
			return err
		}
		r.astray += astray
		r.repeated += len(viewing.samples) - astray - len(samples)
		viewer := &Viewer{Name: name, samples: samples}
		if viewing.label != "" {
			viewer.Name += "#" + viewing.label
		}
		r.trace.Viewers, r.trace.Duration = append(r.trace.Viewers, viewer), max(r.trace.Duration, viewer.Duration())
	}
	r.formats, r.axes = appendNew(r.formats, string(found.format)), appendNew(r.axes, found.axes)
	return nil
}
