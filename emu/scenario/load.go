// Package scenario reads, checks and writes the files that describe a run. docs/scenario.md is their reference.
//
// Text becomes a tree that knows its lines (emu/internal/document), overrides change the tree, and the tables of keys
// turn it into a [Scenario], expanding the short form. The same tables write a Scenario as a tree again, which is
// how it is both printed and validated.
package scenario

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/topologies"
)

// Load reads a built-in scenario or a file. A built-in name wins; write ./name for a file called the same.
func Load(nameOrPath string, options Options) (*Scenario, error) {
	if data, found := topologies.Read(nameOrPath); found {
		return Parse(nameOrPath, data, options)
	}
	text, err := textfile.Read(nameOrPath, document.MaxFileSize)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, notFound(nameOrPath)
	} else if err != nil {
		return nil, unreadable(err)
	}
	return parseText(nameOrPath, text, options)
}

// Parse reads a scenario in either form. The name stands for the file in errors, and gives the default name.
func Parse(name string, data []byte, options Options) (*Scenario, error) {
	text, err := textfile.Decode(name, data, document.MaxFileSize)
	if err != nil {
		return nil, unreadable(err)
	}
	return parseText(name, text, options)
}

// YAML returns the long form with every default stated. If s came from [Parse], parsing this gives s again.
func (s *Scenario) YAML() []byte { return s.tree().Encode() }

// Validate makes the checks of [Parse] on a scenario that was built or changed in Go. It fills in no defaults.
func (s *Scenario) Validate() error {
	r := newReader(s.Name)
	root := s.tree()
	again := r.read(root)
	if err := r.err(); err != nil {
		return err
	}
	for i, l := range s.Links {
		if l.Name == "" {
			r.fail(root.Get("links").Children[i], "the link has no name", "give it one")
		}
	}
	// Reading forgives the letter case of a word, but code that is handed s would not.
	r.checkSpelling(root, again.tree())
	return r.err()
}

func (r *reader) checkSpelling(given, read *document.Value) {
	if given.Text != read.Text && strings.EqualFold(strings.TrimSpace(given.Text), read.Text) {
		r.fail(given, fmt.Sprintf("unknown word %q", given.Text), fmt.Sprintf("did you mean %q?", read.Text))
	}
	for i, child := range given.Children {
		if given.Kind == document.List {
			r.checkSpelling(child, read.Children[i])
		} else if twin := read.Get(child.Key); twin != nil {
			r.checkSpelling(child, twin)
		}
	}
}

func (s *Scenario) tree() *document.Value {
	root := &document.Value{}
	root.Put("version", document.NewScalar(strconv.Itoa(Version)))
	root.Children = append(root.Children, slices.Concat(headKeys, longKeys, sharedKeys).write(s).Children...)
	return root
}

func newReader(file string) *reader {
	paths := slices.Concat([]string{"version"}, headKeys.paths(), shortKeys.paths(), longKeys.paths(), sharedKeys.paths())
	slices.Sort(paths)
	return &reader{file: file, keyPaths: slices.Compact(paths), traces: map[string]*trace.Trace{}}
}

func parseText(file string, text []byte, options Options) (*Scenario, error) {
	r := newReader(file)
	r.folder, r.setFolder = document.FolderOf(file), options.Folder
	root, syntax := document.Parse(text)
	switch {
	case syntax != nil:
		return nil, &Error{[]Problem{{File: file, Line: syntax.Line, Cause: syntax.Cause, Fix: syntax.Fix}}}
	case root.Kind == document.Null:
		r.fail(root, "the file is empty", "the smallest scenario is the line version: 1")
		return nil, r.err()
	case root.Kind != document.Mapping:
		r.fail(root, "expected keys with values, found "+string(root.Kind), "start with the line version: 1")
		return nil, r.err()
	}
	// The short form has no nodes to address until it is expanded.
	var now, afterExpansion []override
	for _, o := range options.overrides(r) {
		if o.path[0] == "nodes" && root.Get("nodes") == nil {
			afterExpansion = append(afterExpansion, o)
		} else {
			now = append(now, o)
		}
	}
	applyOverrides(r, root, now)
	s := r.read(root)
	if len(afterExpansion) > 0 && r.err() == nil {
		root = s.tree()
		applyOverrides(r, root, afterExpansion)
		s = r.read(root)
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	return s, nil
}

// read turns a tree into a scenario, which is whole only if r has no problems.
func (r *reader) read(root *document.Value) *Scenario {
	root.Label(entryName)
	s := &Scenario{Name: defaultName(r.file)}
	if !r.checkVersion(root) {
		return s
	}
	r.checkKeys(root,
		slices.Concat([]string{"version"}, headKeys.names(), shortKeys.names(), []string{"nodes"}, sharedKeys.names()))
	headKeys.fill(r, root, s)
	if links := root.Get("links"); root.Get("nodes") == nil && (links == nil || links.Kind != document.List) {
		readShortForm(r, root, s)
	} else if r.clean(func() { r.refuseShortForm(root) }) {
		longKeys.fill(r, root, s)
		checkNetwork(r, root, s)
	}
	sharedKeys.fill(r, root, s)
	checkExtent(r, root, s)
	checkEvents(r, root, s)
	checkSchemeFitsContent(r, root, s)
	return s
}

// checkVersion reports whether the rest is worth reading: a newer format's keys would all seem to be slips.
func (r *reader) checkVersion(root *document.Value) bool {
	value := root.Get("version")
	if value == nil {
		r.fail(root, `the key "version" is missing`, fmt.Sprintf("add the line version: %d", Version))
		return true
	}
	switch version, _ := parseNumber(value.Text); {
	case version > Version:
		r.fail(value, fmt.Sprintf("the file has format version %.20s, and this vremu reads up to %d", value.Text, Version),
			"upgrade vremu")
		return false
	case version != Version:
		r.fail(value, fmt.Sprintf("%.60q is not a format version", value.Text), fmt.Sprintf("write version: %d", Version))
	}
	return true
}

func (r *reader) refuseShortForm(root *document.Value) {
	for _, name := range shortKeys.names() {
		value := root.Get(name)
		if value == nil || name == "links" && value.Kind != document.Mapping {
			continue
		}
		fix := "keep to one form; vremu show expands a short one"
		if value.Source.Argument != "" {
			fix = "address a node or link by its name, as in nodes.cell1.cache"
		}
		r.fail(value, "this is the short form, but the file lists its nodes or links in the long form", fix)
	}
}

// defaultName makes a valid name of a file's.
func defaultName(file string) string {
	base := []rune(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)))
	base = slices.DeleteFunc(base, unfitForName)
	if name := string(base[:min(len(base), maxNameLength)]); strings.Trim(name, ". ") != "" {
		return name
	}
	return "scenario"
}

func notFound(name string) error {
	fix := "the built-in scenarios are " + strings.Join(topologies.Names(), ", ")
	if match := document.Nearest(name, topologies.Names()); match != "" {
		fix = fmt.Sprintf("did you mean %q?", match)
	}
	for _, extension := range []string{".yml", ".yaml"} {
		if _, err := os.Stat(name + extension); err == nil {
			fix = fmt.Sprintf("did you mean %q?", name+extension)
		}
	}
	return &Error{[]Problem{{File: name, Cause: "no such file or built-in scenario", Fix: fix}}}
}

func unreadable(err error) error {
	problem := Problem{Cause: err.Error()}
	if e, ok := errors.AsType[*textfile.Error](err); ok {
		problem = Problem{File: e.File, Line: e.Line, Cause: e.Cause, Fix: e.Fix}
	}
	return &Error{[]Problem{problem}}
}
