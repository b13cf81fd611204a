// Package document holds YAML as a plain tree in which aliases and merges are resolved and every value knows
// where it came from. Every YAML file that vremu reads goes through it. It knows no keys.
package document

import (
	"slices"
	"strings"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Kind is the shape of a [Value]. Its text is used in messages.
type Kind string

// The shapes.
const (
	Null    Kind = "nothing"
	Scalar  Kind = "a single value"
	List    Kind = "a list"
	Mapping Kind = "a mapping"
)

// Source is where a value came from. It is zero for values made in Go.
type Source struct {
	Line     int
	Argument string // the command-line argument, in place of a line
}

// Value is one node of the tree. No node is shared, so changing one changes nothing else.
type Value struct {
	Kind     Kind
	Key      string // in the parent, if that is a mapping
	Text     string // of a scalar, as written
	IsString bool   // write the scalar in quotes if it would read as a number, a boolean or null
	Children []*Value
	Source   Source
	Path     string // for messages; see [Value.Label]
}

// NewScalar returns a scalar.
func NewScalar(text string) *Value { return &Value{Kind: Scalar, Text: text} }

// Get returns the child under key, or nil. It may be called on nil.
func (v *Value) Get(key string) *Value {
	if v == nil || v.Kind != Mapping {
		return nil
	}
	for _, child := range v.Children {
		if child.Key == key {
			return child
		}
	}
	return nil
}

// TextOf returns the text of the scalar under key, or "".
func (v *Value) TextOf(key string) string {
	if child := v.Get(key); child != nil {
		return child.Text
	}
	return ""
}

// At returns the child under key, or v itself if there is none: the nearest place to name in a message.
func (v *Value) At(key string) *Value {
	if child := v.Get(key); child != nil {
		return child
	}
	return v
}

// Put stores child under key, in place of what was there. It makes v a mapping.
func (v *Value) Put(key string, child *Value) {
	v.Remove(key)
	child.Key = key
	v.Kind, v.Children = Mapping, append(v.Children, child)
}

// Remove deletes the child under key. It may be called on nil.
func (v *Value) Remove(key string) {
	if v != nil && v.Kind == Mapping {
		v.Children = slices.DeleteFunc(v.Children, func(child *Value) bool { return child.Key == key })
	}
}

// Copy returns a deep copy that is said to come from source.
func (v *Value) Copy(source Source) *Value {
	twin := *v
	twin.Source, twin.Children = source, nil
	for _, child := range v.Children {
		twin.Children = append(twin.Children, child.Copy(source))
	}
	return &twin
}

// Extent is how much a tree holds.
type Extent struct {
	Values int       // as [MaxValues] counts them
	Size   unit.Size // of its YAML, a little on the high side
}

// Add counts a tree in, and reports whether all so far is within the limits of a document.
func (e *Extent) Add(v *Value) bool {
	const punctuation = 3
	e.Values, e.Size = e.Values+1, e.Size+unit.Size(len(v.Text)+punctuation)
	for _, child := range v.Children {
		if v.Kind == Mapping {
			e.Add(NewScalar(child.Key))
		}
		e.Add(child)
	}
	return e.Values <= MaxValues && e.Size <= MaxFileSize
}

// PathTo returns the dotted path of the child under key. An absurdly long key is cut short.
func (v *Value) PathTo(key string) string {
	const longest = 64
	if len(key) > longest {
		key = strings.ToValidUTF8(key[:longest], "") + "..."
	}
	if v.Path == "" {
		return key
	}
	return v.Path + "." + key
}

// Label sets the Path of everything below v. An entry of a list goes by its name, or else by the list's path.
func (v *Value) Label(nameOf func(entry *Value) string) {
	for _, child := range v.Children {
		if v.Kind == Mapping {
			child.Path = v.PathTo(child.Key)
		} else if name := nameOf(child); name != "" {
			child.Path = v.PathTo(name)
		} else {
			child.Path = v.Path
		}
		child.Label(nameOf)
	}
}

// Equal reports whether two values say the same. Other may be nil.
func (v *Value) Equal(other *Value) bool {
	return other != nil && v.Kind == other.Kind && v.Key == other.Key && v.Text == other.Text &&
		slices.EqualFunc(v.Children, other.Children, (*Value).Equal)
}
