package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
)

// Options change a scenario as it is read. Set applies in order, then the others.
type Options struct {
	// Set holds overrides as key=value: a dotted path, and YAML.
	Set []string
	// Folder is what the paths in Set are relative to. Empty means the working folder.
	Folder string
	// Scheme replaces the scheme. Settings in the file that the new one does not have are dropped.
	Scheme string
	Seed   *uint64
	// Dilation, if not empty, replaces the scenario's.
	Dilation string
}

// override puts a value, which is no mapping with keys, at a path. A null value removes what is there.
type override struct {
	path  []string
	value *document.Value
}

func (o Options) overrides(r *reader) []override {
	var all []override
	for _, setting := range o.Set {
		argument := &document.Value{Source: document.Source{Argument: "--set " + setting}}
		key, text, found := strings.Cut(setting, "=")
		path := strings.Split(strings.ToLower(strings.TrimSpace(key)), ".")
		if !found || slices.Contains(path, "") || len(path) > document.MaxDepth {
			r.fail(argument, "expected key=value", "write it as in --set links.backhaul.delay=80ms")
			continue
		}
		switch value, err := document.Parse([]byte(text)); {
		case err != nil:
			r.fail(argument, err.Cause, "check the value's brackets and quotes")
		case value.Kind == document.Null && value.Text == "":
			r.fail(argument, "the value is empty", "give one, or null for the default")
		default:
			all = append(all, flatten(path, value.Copy(argument.Source))...)
		}
		if len(all) > maxOverrides {
			r.fail(&document.Value{}, fmt.Sprintf("the overrides set more than %d keys", maxOverrides), "put them in the scenario")
			return nil
		}
	}
	flag := func(name, text string, path ...string) {
		all = append(all, override{path, document.NewScalar(text).Copy(document.Source{Argument: name + " " + text})})
	}
	if o.Scheme != "" {
		flag("--scheme", o.Scheme, "scheme", "name")
	}
	if o.Seed != nil {
		flag("--seed", strconv.FormatUint(*o.Seed, 10), "seed")
	}
	if o.Dilation != "" {
		flag("--dilation", o.Dilation, "dilation")
	}
	return all
}

// flatten turns a mapping into one override for each key, so that its other keys stay. The shallow ones come
// first, as a link's delay would otherwise undo the up.delay given with it.
func flatten(path []string, value *document.Value) []override {
	if slices.Equal(path, []string{"scheme"}) && value.Kind == document.Scalar {
		return []override{{[]string{"scheme", "name"}, value}}
	}
	if value.Kind != document.Mapping || len(value.Children) == 0 {
		return []override{{path, value}}
	}
	var all []override
	for _, child := range value.Children {
		all = append(all, flatten(append(slices.Clone(path), child.Key), child)...)
	}
	slices.SortStableFunc(all, func(a, b override) int { return len(a.path) - len(b.path) })
	return all
}

func applyOverrides(r *reader, root *document.Value, overrides []override) {
	if name := root.Get("scheme"); name != nil && name.Kind == document.Scalar {
		section := &document.Value{Source: name.Source}
		root.Put("scheme", section)
		section.Put("name", name)
	}
	before, _ := lookupScheme(root.Get("scheme").TextOf("name"))
	// A resolved file states every setting. Those that are only one scheme's defaults must not bind another.
	defaults := settingsOf(before)
	resolved := len(defaults) > 1 && len(root.At("scheme").Children) > len(defaults)
	for _, o := range overrides {
		o.apply(r, root, 0)
	}
	section := root.Get("scheme")
	if after, found := lookupScheme(section.TextOf("name")); found && after.Name != before.Name {
		kept := settingsOf(after)
		section.Children = slices.DeleteFunc(section.Children, func(v *document.Value) bool {
			_, has := kept[v.Key]
			return (!has || resolved && v.Text == defaults[v.Key]) && v.Key != "name" && v.Source.Argument == ""
		})
	}
}

// apply follows the path from its element at depth, which lies in parent.
func (o override) apply(r *reader, parent *document.Value, depth int) {
	step, last := o.path[depth], depth == len(o.path)-1
	at := &document.Value{Source: o.value.Source, Path: strings.Join(o.path[:depth], ".")}
	switch {
	case parent.Kind == document.Scalar:
		r.fail(at, "is a single value, with no keys in it", "")
	case parent.Kind == document.List:
		o.applyToEntries(r, parent, depth, at)
	case last:
		o.put(r, parent, at)
	default:
		o.openUp(r, parent, depth)
		if parent.Get(step) == nil {
			parent.Put(step, &document.Value{Kind: document.Mapping, Source: o.value.Source})
		}
		o.apply(r, parent.Get(step), depth+1)
	}
}

// openUp lets an override reach into a queue or a loss that is a single value, or that only one way has.
func (o override) openUp(r *reader, parent *document.Value, depth int) {
	step := o.path[depth]
	if o.path[0] == "links" && depth == 2 && len(o.path) > 4 && parent.Get(o.path[3]) != nil {
		// One way starts from what the link says for both.
		if parent.Get(step) == nil {
			parent.Put(step, &document.Value{Kind: document.Mapping, Source: o.value.Source})
		}
		if shared := parent.Get(o.path[3]); parent.Get(step).Kind == document.Mapping && parent.Get(step).Get(shared.Key) == nil {
			parent.Get(step).Put(shared.Key, shared.Copy(shared.Source))
		}
	}
	if step != "queue" && step != "loss" {
		return
	}
	for _, way := range ways {
		if parent.Get(way).Get(step) != nil {
			o.apply(r, parent.Get(way), depth)
		}
	}
	if single := parent.Get(step); single != nil && single.Kind == document.Scalar {
		mapping := &document.Value{Kind: document.Mapping, Source: o.value.Source}
		parent.Put(step, mapping)
		if step == "queue" {
			mapping.Put("limit", single)
		}
	}
}

func (o override) applyToEntries(r *reader, entries *document.Value, depth int, at *document.Value) {
	name := o.path[depth]
	var names []string
	var matches []*document.Value
	for _, entry := range entries.Children {
		if own := entryName(entry); own == name {
			matches = append(matches, entry)
		} else if own != "" {
			names = append(names, own)
		}
	}
	switch {
	case len(matches) == 0 && len(names) == 0:
		r.fail(at, "is a list with no named entries", "set the whole list")
	case len(matches) == 0:
		r.fail(at, fmt.Sprintf("no entry is named %.70q", name), r.suggest(name, slices.Compact(names)))
	case depth < len(o.path)-1:
		for _, entry := range matches {
			o.apply(r, entry, depth+1)
		}
	case o.value.Kind == document.Null:
		entries.Children = slices.DeleteFunc(entries.Children, func(v *document.Value) bool { return entryName(v) == name })
	default:
		r.fail(at, name+" is a mapping", "name one of its keys")
	}
}

func (o override) put(r *reader, parent, at *document.Value) {
	key := o.path[len(o.path)-1]
	replaced := []string{key}
	if other := standsInFor[key]; other != "" && o.path[0] == "links" && o.value.Kind != document.Null {
		parent.Remove(other)
		replaced = append(replaced, other)
	}
	if len(o.path) == 3 && o.path[0] == "links" { // a key of the link holds for both ways
		for _, way := range ways {
			for _, name := range replaced {
				parent.Get(way).Remove(name)
			}
		}
	}
	if o.value.Kind != document.Null {
		parent.Put(key, o.value.Copy(o.value.Source))
		return
	}
	// A removed key is never read, so a slip in its name must be caught here.
	known := func(path string) bool { return path == key || strings.HasSuffix(path, "."+key) }
	if parent.Get(key) == nil && o.path[0] != "scheme" && !slices.ContainsFunc(r.keyPaths, known) {
		r.fail(at, fmt.Sprintf("there is no key %.60q to remove", key), "")
	}
	parent.Remove(key)
}

// entryName returns the name of a node or link in a list, or "".
func entryName(entry *document.Value) string {
	if ends := entry.Get("between"); entry.Get("name") == nil && ends != nil && len(ends.Children) == 2 {
		return strings.ToLower(ends.Children[0].Text + "-" + ends.Children[1].Text)
	}
	return strings.ToLower(entry.TextOf("name"))
}
