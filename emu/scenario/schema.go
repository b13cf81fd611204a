package scenario

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/internal/score"
	"github.com/vremu/vremu/nodes/scheme"
)

// JSONSchema returns a JSON Schema of scenario files, with the schemes that are registered. It comes from the tables
// that [Parse] reads by. describe gives the description of a key by its dotted path, as docs.Describe does.
func JSONSchema(describe func(key string) string) []byte {
	short, long := shortKeys.shape(shortForm{}), longKeys.shape(Scenario{})
	root := newMapping().with(headKeys.shape(Scenario{}), short, sharedKeys.shape(Scenario{}))
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", "vremu scenario"
	root.Type, root.Required = []string{"object"}, []string{"version"}
	root.Properties["version"] = &shape{Const: json.RawMessage(strconv.Itoa(Version))}
	root.Properties["nodes"] = long.Properties["nodes"]
	root.Properties["links"] = &shape{AnyOf: []*shape{short.Properties["links"], long.Properties["links"]}}

	longOnly := &shape{Properties: map[string]*shape{}}
	for name := range short.Properties {
		longOnly.forbid(name)
	}
	longOnly.Properties["links"] = &shape{Type: long.Properties["links"].Type}
	shortOnly := &shape{Properties: map[string]*shape{"links": {Type: short.Properties["links"].Type}}}
	root.AllOf = append(root.AllOf, &shape{If: &shape{Required: []string{"nodes"}}, Then: longOnly, Else: shortOnly})
	root.describeKeys(nil, describe)

	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(root); err != nil {
		panic(fmt.Sprintf("scenario: the schema did not encode: %v", err))
	}
	return text.Bytes()
}

func (s *shape) describeKeys(path []string, describe func(string) string) {
	for name, value := range s.Properties {
		path := append(slices.Clone(path), name)
		value.Description = describe(referencePath(path))
		value.describeKeys(path, describe)
	}
	for _, form := range s.AnyOf {
		form.describeKeys(path, describe)
	}
	if s.Items != nil {
		s.Items.describeKeys(path, describe)
	}
}

// referencePath returns the path under which a key is described: the keys of a link are so once, wherever they stand.
func referencePath(path []string) string {
	if len(path) > 1 && (path[0] == "links" || path[0] == "events") {
		for len(path) > 2 && (slices.Contains(ways, path[1]) || slices.Contains(shortLinkKeys.names(), path[1])) {
			path = slices.Concat(path[:1], path[2:])
		}
		if slices.Contains(directionKeys.names(), path[1]) || slices.Contains(ways, path[1]) {
			path = slices.Concat([]string{"links"}, path[1:])
		}
	}
	return strings.Join(path, ".")
}

// twoWayShape is a mapping with keys of its own, and keys that stand in it for both ways or under up or down.
// The preset replaces their defaults.
func twoWayShape[Own, Way any](own table[Own], eachWay table[Way], preset ...*document.Value) shaper {
	return func() *shape {
		keys := func() *shape {
			mapping := eachWay.shape(*new(Way))
			mapping.AllOf = append(mapping.AllOf, &shape{Not: &shape{Type: []string{"object"}, Required: []string{"rate", "trace"}}})
			return mapping
		}
		mapping := newMapping().with(own.shape(*new(Own)), keys())
		for _, value := range preset {
			mapping.Properties[value.Key].Default = quoted(value.Text)
		}
		for _, way := range ways {
			mapping.Properties[way] = keys()
			for _, value := range mapping.Properties[way].Properties {
				value.Default = nil // it is what the link says
			}
		}
		return mapping
	}
}

func schemeShape() *shape { return namedShape(scheme.All(), defaultScheme) }

func scoreShape() *shape {
	var definitions []scheme.Definition
	for _, d := range score.All() {
		definitions = append(definitions, scheme.Definition{Name: d.Name, Summary: d.Summary, Options: d.Options})
	}
	return namedShape(definitions, optional)
}

// namedShape is one of some names, or a mapping of the name and its own settings.
func namedShape(definitions []scheme.Definition, defaultName string) *shape {
	name := &shape{}
	mapping := &shape{Type: []string{"object", "null"}, Properties: map[string]*shape{"name": name}}
	if defaultName == optional {
		mapping.Type, mapping.Required = []string{"object"}, []string{"name"}
	} else {
		name.Default = quoted(defaultName)
	}
	for _, definition := range definitions {
		name.Enum = append(name.Enum, definition.Name)
		settings := newMapping()
		settings.Properties["name"] = &shape{Description: definition.Summary}
		for _, option := range definition.Options {
			settings.Properties[option.Name] = settingShape(option)
		}
		mapping.AllOf = append(mapping.AllOf, &shape{If: keyIs("name", definition.Name, definition.Name == defaultName), Then: settings})
	}
	return &shape{AnyOf: []*shape{{Enum: name.Enum}, mapping}}
}

func settingShape(option scheme.Option) *shape {
	s := anyScalar()
	switch bounds := option.Bounds; {
	case slices.Equal(option.Choices, []string{"true", "false"}):
		s = &shape{AnyOf: []*shape{{Type: []string{"boolean"}}, {Enum: option.Choices}}}
	case len(option.Choices) > 0:
		s = &shape{Enum: option.Choices}
		for _, word := range option.Choices {
			if json.Valid([]byte(word)) { // YAML reads it as a number
				s = &shape{AnyOf: []*shape{s, {Const: json.RawMessage(word)}}}
			}
		}
	case bounds != nil && bounds.Whole:
		s = &shape{Type: []string{"integer"}, Minimum: &bounds.Lowest, Maximum: &bounds.Highest}
	case bounds != nil:
		s = &shape{Type: []string{"number"}, Minimum: finite(bounds.Lowest), Maximum: finite(bounds.Highest)}
	}
	s.Description, s.Default = option.Summary, s.encode(document.NewScalar(option.Default))
	return s
}

// finite returns nil for an infinity, which JSON lacks.
func finite(bound float64) *float64 {
	if math.IsInf(bound, 0) {
		return nil
	}
	return &bound
}
