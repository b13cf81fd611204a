// Package definition reads the YAML files other than scenarios: sweeps, and the papers' claims and rule. It walks a
// [document.Value], and words its problems as a scenario's are.
package definition

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// MaxFileSize is the largest definition.
const MaxFileSize = unit.MiB

// Reader collects the problems of one file. Its methods take nil for a key that was not given.
type Reader struct {
	// Lines has the line of each dotted path that has been visited. Those in a list count from 1.
	Lines map[string]int

	file     string
	problems []scenario.Problem
}

// Open returns the top level of a file's text, which must have the format version and otherwise only the known keys.
// After a problem that makes the rest not worth reading, it returns no keys.
func Open(file string, text []byte, version int, known ...string) (*Reader, map[string]*document.Value) {
	r := &Reader{file: file, Lines: map[string]int{}}
	root, syntax := document.Parse(text)
	if syntax != nil {
		r.Fail(&document.Value{Source: document.Source{Line: syntax.Line}}, syntax.Cause, syntax.Fix)
		return r, nil
	}
	switch given, _ := strconv.ParseFloat(strings.TrimSpace(root.TextOf("version")), 64); {
	case given > float64(version):
		// The keys of a newer format would all seem to be slips.
		r.Fail(r.visit(root, "version", root.Get("version")),
			fmt.Sprintf("the file has format version %g, and this vremu reads up to %d", given, version), "upgrade vremu")
		return r, nil
	case given != float64(version):
		r.Fail(root.At("version"), "the format version is missing or unknown", fmt.Sprintf("write version: %d", version))
	}
	return r, r.Keys(root, append([]string{"version"}, known...)...)
}

// Fail records a problem.
func (r *Reader) Fail(at *document.Value, cause, fix string) {
	r.problems = append(r.problems,
		scenario.Problem{File: r.file, Line: max(at.Source.Line, 1), Field: at.Path, Cause: cause, Fix: fix})
}

// Err returns a [*scenario.Error], or nil.
func (r *Reader) Err() error {
	if len(r.problems) == 0 {
		return nil
	}
	return &scenario.Error{Problems: r.problems}
}

func absent(at *document.Value) bool { return at == nil || at.Kind == document.Null }

// visit returns a child with its path. That is a copy, as a lone value is also the first of its own list.
func (r *Reader) visit(parent *document.Value, key string, child *document.Value) *document.Value {
	visited := *child
	visited.Path = parent.PathTo(key)
	r.Lines[visited.Path] = child.Source.Line
	return &visited
}

// Members returns those of a mapping, in the order of the file.
func (r *Reader) Members(at *document.Value) (members []*document.Value) {
	if absent(at) {
		return nil
	} else if at.Kind != document.Mapping {
		r.Fail(at, "expected keys with values", "write it as {key: value}")
		return nil
	}
	for _, child := range at.Children {
		members = append(members, r.visit(at, child.Key, child))
	}
	return members
}

// Keys returns the members of a mapping that may have only the known ones.
func (r *Reader) Keys(at *document.Value, known ...string) map[string]*document.Value {
	keys := map[string]*document.Value{}
	for _, member := range r.Members(at) {
		keys[member.Key] = member
		if !slices.Contains(known, member.Key) {
			r.Fail(member, "unknown key", document.Suggest(member.Key, known))
		}
	}
	return keys
}

// List reads each item of a list. A lone value is a list of one.
func List[T any](r *Reader, at *document.Value, read func(*document.Value) T) (items []T) {
	if absent(at) {
		return nil
	}
	children := at.Children
	if at.Kind != document.List {
		children = []*document.Value{at}
	}
	for i, child := range children {
		items = append(items, read(r.visit(at, strconv.Itoa(i+1), child)))
	}
	return items
}

// Text returns a single value without the space around it.
func (r *Reader) Text(at *document.Value) string {
	if absent(at) {
		return ""
	} else if at.Kind != document.Scalar {
		r.Fail(at, "expected a single value", "remove the brackets, or put it in quotes")
	}
	return strings.TrimSpace(at.Text)
}

// Word is [Reader.Text] in lower case.
func (r *Reader) Word(at *document.Value) string { return strings.ToLower(r.Text(at)) }

// Number returns a finite number, or nil if none is given.
func (r *Reader) Number(at *document.Value) *float64 {
	text := r.Text(at)
	if text == "" {
		return nil
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		r.Fail(at, fmt.Sprintf("%.40q is not a number", text), "write it with no unit, and a point before decimals")
	}
	return &number
}
