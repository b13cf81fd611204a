package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
)

// key is one line of a table: it reads, defaults and writes one part of a T.
type key[T any] struct {
	name string
	// fallback returns the default as YAML, or required, or optional. It may look at keys earlier in the table.
	fallback func(*T) string
	read     func(r *reader, value *document.Value, into *T)
	write    func(*T) *document.Value
	unset    func(*T) bool
	below    []string // paths of the keys within this one
	shape    shaper
	varies   bool // the default depends on earlier keys
	// If decider is set, the key has a meaning only while that earlier key has one of the allowed values.
	decider string
	decided func(*T) string
	allowed []string
}

// Defaults that are not values.
const (
	required = "(required)"
	optional = "" // the field keeps its zero value, and is then not written
)

// field returns the key for the field that at points to.
func field[T, V any](name, fallback string, c codec[V], at func(*T) *V) key[T] {
	return key[T]{
		name:     name,
		fallback: func(*T) string { return fallback },
		read:     func(r *reader, value *document.Value, into *T) { *at(into) = c.read(r, value) },
		write:    func(from *T) *document.Value { return c.write(*at(from)) },
		unset:    func(from *T) bool { return reflect.ValueOf(at(from)).Elem().IsZero() },
		below:    c.below,
		shape:    c.shape,
	}
}

// defaultBy returns the key with a default that depends on earlier keys.
func (k key[T]) defaultBy(fallback func(*T) string) key[T] {
	k.fallback, k.varies = fallback, true
	return k
}

// only returns the key limited to where decider, which decided returns, has one of the allowed values.
func (k key[T]) only(decider string, decided func(*T) string, allowed ...string) key[T] {
	k.decider, k.decided, k.allowed = decider, decided, allowed
	return k
}

func (k key[T]) applies(to *T) bool {
	return k.decider == "" || slices.Contains(k.allowed, k.decided(to))
}

// table lists the keys of one mapping, in the order in which they are read and written.
type table[T any] []key[T]

// within returns the keys as part of the mapping of a larger type.
func within[Outer, T any](keys table[T], at func(*Outer) *T) table[Outer] {
	var lifted table[Outer]
	for _, k := range keys {
		lifted = append(lifted, key[Outer]{
			name: k.name, below: k.below, shape: k.shape, varies: k.varies, decider: k.decider, allowed: k.allowed,
			fallback: func(o *Outer) string { return k.fallback(at(o)) },
			read:     func(r *reader, value *document.Value, o *Outer) { k.read(r, value, at(o)) },
			write:    func(o *Outer) *document.Value { return k.write(at(o)) },
			unset:    func(o *Outer) bool { return k.unset(at(o)) },
			decided:  func(o *Outer) string { return k.decided(at(o)) },
		})
	}
	return lifted
}

func (t table[T]) names() []string {
	var names []string
	for _, k := range t {
		names = append(names, k.name)
	}
	return names
}

// paths returns the dotted path of every key in and below the table.
func (t table[T]) paths() []string {
	var paths []string
	for _, k := range t {
		paths = append(append(paths, k.name), prefixed(k.name, k.below)...)
	}
	return paths
}

func prefixed(parent string, paths []string) []string {
	var longer []string
	for _, path := range paths {
		longer = append(longer, parent+"."+path)
	}
	return longer
}

// fill reads the table's keys and leaves any others alone.
func (t table[T]) fill(r *reader, mapping *document.Value, into *T) {
	for _, k := range t {
		value := mapping.Get(k.name)
		if !k.applies(into) {
			// When an override changes the decider, what the file said for the old choice lapses.
			lapsed := value != nil && value.Source.Argument == "" && mapping.At(k.decider).Source.Argument != ""
			if value != nil && !lapsed && k.decided(into) != "" {
				r.fail(value, fmt.Sprintf("has no meaning for %s %s", k.decider, k.decided(into)),
					fmt.Sprintf("remove it: it is for %s %s", k.decider, strings.Join(k.allowed, ", ")))
			}
			continue
		}
		if value == nil {
			switch fallback := k.fallback(into); fallback {
			case optional:
				continue
			case required:
				r.fail(mapping, fmt.Sprintf("the key %q is missing", k.name), "add it")
				continue
			default:
				value = literal(fallback).Copy(mapping.Source)
				value.Key, value.Path = k.name, mapping.PathTo(k.name)
			}
		}
		k.read(r, value, into)
	}
}

// literal parses YAML from a table.
func literal(text string) *document.Value {
	if !strings.ContainsAny(text, "[{") {
		return document.NewScalar(text)
	}
	value, err := document.Parse([]byte(text))
	if err != nil {
		panic(fmt.Sprintf("scenario: the default %s: %v", text, err))
	}
	return value
}

// write returns the mapping. A field that is set but has no meaning is written too, so that Validate refuses it.
func (t table[T]) write(from *T) *document.Value {
	mapping := &document.Value{Kind: document.Mapping}
	for _, k := range t {
		if k.applies(from) && k.fallback(from) != optional || !k.unset(from) {
			mapping.Put(k.name, k.write(from))
		}
	}
	return mapping
}

// checkKeys refuses keys other than known, and reports whether value is a mapping. An empty value counts as one.
func (r *reader) checkKeys(value *document.Value, known []string) bool {
	if value.Kind != document.Mapping && value.Kind != document.Null {
		r.fail(value, "expected a mapping, found "+string(value.Kind), "its keys are "+strings.Join(known, ", "))
		return false
	}
	for _, child := range value.Children {
		if !slices.Contains(known, child.Key) {
			r.fail(child, "unknown key", r.suggestKey(child.Key, known))
		}
	}
	return true
}

func (r *reader) suggestKey(name string, known []string) string {
	if strings.ContainsAny(name, ":=") {
		return "write a colon and a plain space between a key and its value"
	}
	if len(r.problems) > 2*maxProblems {
		return ""
	}
	var homes []string
	for _, path := range r.keyPaths {
		if path == name && strings.Contains(name, ".") {
			return "dotted paths are for --set; nest the keys in a file"
		} else if path == name {
			homes = append(homes, "the top level")
		} else if parent, found := strings.CutSuffix(path, "."+name); found {
			homes = append(homes, parent)
		}
	}
	if len(homes) > 0 && len(homes) <= 2 && document.Nearest(name, known) == "" {
		return "it belongs in " + strings.Join(homes, " or ")
	}
	return r.suggest(name, known)
}
