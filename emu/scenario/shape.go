package scenario

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/vremu/vremu/emu/internal/document"
)

// shape is the part of JSON Schema (draft 7) that says what a codec reads. The zero shape takes anything.
type shape struct {
	Dialect     string            `json:"$schema,omitempty"`
	Title       string            `json:"title,omitempty"`
	Description string            `json:"description,omitempty"`
	Default     json.RawMessage   `json:"default,omitempty"`
	Type        []string          `json:"type,omitempty"`
	Enum        []string          `json:"enum,omitempty"`
	Const       json.RawMessage   `json:"const,omitempty"`
	Pattern     string            `json:"pattern,omitempty"`
	Mismatch    string            `json:"patternErrorMessage,omitempty"` // editors show it in place of the pattern
	Minimum     *float64          `json:"minimum,omitempty"`
	Maximum     *float64          `json:"maximum,omitempty"`
	Items       *shape            `json:"items,omitempty"`
	MinItems    int               `json:"minItems,omitempty"`
	MaxItems    int               `json:"maxItems,omitempty"`
	Properties  map[string]*shape `json:"properties,omitempty"`
	OtherKeys   *bool             `json:"additionalProperties,omitempty"`
	Required    []string          `json:"required,omitempty"`
	AnyOf       []*shape          `json:"anyOf,omitempty"`
	AllOf       []*shape          `json:"allOf,omitempty"`
	Not         *shape            `json:"not,omitempty"`
	If          *shape            `json:"if,omitempty"`
	Then        *shape            `json:"then,omitempty"`
	Else        *shape            `json:"else,omitempty"`
}

// shaper makes a new shape at each call. It runs only for a schema, when every scheme has been registered.
type shaper func() *shape

// either takes what any of the shapes takes.
func either(shapes ...shaper) shaper {
	return func() *shape {
		var union shape
		for _, s := range shapes {
			union.AnyOf = append(union.AnyOf, s())
		}
		return &union
	}
}

func wordShape(words ...string) shaper { return func() *shape { return &shape{Enum: words} } }

// listShape also takes an empty value for a list that may be empty, as the loader does.
func listShape(entry shaper, fewest, most int) shaper {
	return func() *shape {
		list := &shape{Type: []string{"array"}, Items: entry(), MinItems: fewest, MaxItems: most}
		if fewest == 0 {
			list.Type = append(list.Type, "null")
		}
		return list
	}
}

func newMapping() *shape {
	return &shape{Type: []string{"object", "null"}, Properties: map[string]*shape{}, OtherKeys: new(false)}
}

// with adds the keys and rules of other mappings to s.
func (s *shape) with(others ...*shape) *shape {
	for _, other := range others {
		maps.Copy(s.Properties, other.Properties)
		s.Required, s.AllOf = append(s.Required, other.Required...), append(s.AllOf, other.AllOf...)
	}
	if len(s.Required) > 0 {
		s.Type = []string{"object"}
	}
	return s
}

// forbid refuses a key of a mapping.
func (s *shape) forbid(name string) { s.Properties[name] = &shape{Not: &shape{}} }

// shape returns the mapping that a section reads from start.
func (t table[T]) shape(start T) *shape {
	mapping := newMapping()
	for _, k := range t {
		decided := slices.Contains(t.names(), k.decider)
		if !decided && !k.applies(&start) {
			continue
		}
		value := k.shape()
		mapping.Properties[k.name] = value
		switch fallback := t.soleDefault(k, start); fallback {
		case optional, "{}":
		case required:
			if !decided {
				mapping.Required = append(mapping.Required, k.name)
			}
		default:
			value.Default = value.encode(literal(fallback))
		}
	}
	for _, k := range t {
		mapping.AllOf = append(mapping.AllOf, t.rulesOf(k.name, mapping.Properties[k.name], start)...)
	}
	return newMapping().with(mapping)
}

// soleDefault returns a key's default where all others are left out, or optional if it depends on its decider.
func (t table[T]) soleDefault(k key[T], start T) string {
	if !k.varies {
		return k.fallback(&start)
	}
	words := []string{""}
	if slices.Contains(t.names(), k.decider) {
		words = k.allowed
	}
	var fallbacks []string
	for _, word := range words {
		given, filled := &document.Value{Kind: document.Mapping}, start
		if word != "" {
			given.Put(k.decider, document.NewScalar(word))
		}
		t.fill(newReader(""), given, &filled)
		fallbacks = append(fallbacks, k.fallback(&filled))
	}
	if len(slices.Compact(fallbacks)) > 1 || fallbacks[0] == required {
		return optional
	}
	return fallbacks[0]
}

// rulesOf returns, for each word of a key that decides on others, which of those it rules out and which it needs.
func (t table[T]) rulesOf(decider string, words *shape, start T) (rules []*shape) {
	if words == nil {
		return nil
	}
	for _, word := range words.Enum {
		then := &shape{Properties: map[string]*shape{}}
		for _, k := range t {
			switch {
			case k.decider != decider:
			case !slices.Contains(k.allowed, word):
				then.forbid(k.name)
			case !k.varies && k.fallback(&start) == required:
				then.Required = append(then.Required, k.name)
			}
		}
		if len(then.Properties)+len(then.Required) > 0 {
			rules = append(rules, &shape{If: keyIs(decider, word, string(words.Default) == string(quoted(word))), Then: then})
		}
	}
	return rules
}

// keyIs holds for a mapping whose key is a word, which it also is when left out if that is the default.
func keyIs(name, word string, isDefault bool) *shape {
	condition := &shape{Properties: map[string]*shape{name: {Const: quoted(word)}}}
	if !isDefault {
		condition.Required = []string{name}
	}
	return condition
}

// encode returns a default as JSON of a type that s takes.
func (s *shape) encode(value *document.Value) json.RawMessage {
	if value.Kind == document.List {
		var entries []json.RawMessage
		for _, entry := range value.Children {
			entries = append(entries, s.Items.encode(entry))
		}
		text, _ := json.Marshal(entries) // each is valid
		return text
	}
	isText := slices.Equal(s.Type, []string{"string"}) || len(s.Enum) > 0
	if !isText && json.Valid([]byte(value.Text)) {
		return json.RawMessage(value.Text)
	}
	return quoted(value.Text)
}

func quoted(text string) json.RawMessage {
	encoded, _ := json.Marshal(text) // no string fails
	return encoded
}
