package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/nodes/scheme"
	_ "github.com/vremu/vremu/nodes/scheme/builtin" // scenarios may name these
)

const defaultScheme = "lru"

// schemeSection is a scheme's name, or a mapping of its name and settings.
var schemeSection = codec[Scheme]{read: readScheme, write: writeScheme, below: []string{"name"}, shape: schemeShape}

func readScheme(r *reader, value *document.Value) Scheme {
	name := value
	if value.Kind == document.Mapping || value.Kind == document.Null {
		if name = value.Get("name"); name == nil {
			name = document.NewScalar(defaultScheme)
		}
	}
	if !r.isScalar(name) {
		return Scheme{}
	}
	definition, found := lookupScheme(name.Text)
	if !found {
		r.fail(name, fmt.Sprintf("unknown scheme %.60q", name.Text),
			r.suggest(name.Text, schemesThat(func(scheme.Definition) bool { return true })))
		return Scheme{}
	}
	return readSettings(r, value, definition)
}

func readSettings(r *reader, value *document.Value, definition scheme.Definition) Scheme {
	settings := settingsOf(definition)
	for _, given := range value.Children {
		for name := range settings {
			if strings.EqualFold(given.Key, name) {
				given.Key = name // as the scheme spells it
			}
		}
		if _, known := settings[given.Key]; !known && given.Key != "name" {
			r.fail(given, fmt.Sprintf("%s has no such setting", definition.Name), r.suggestSetting(given.Key, settings))
		}
	}
	for _, option := range definition.Options {
		if given := value.Get(option.Name); given != nil && r.isScalar(given) {
			settings[option.Name] = given.Text
			if option.Check == nil {
				continue
			}
			if err := option.Check(given.Text); err != nil {
				r.failWith(given, err)
			}
		}
	}
	return Scheme{Name: definition.Name, Settings: settings}
}

func writeScheme(s Scheme) *document.Value {
	value := &document.Value{}
	value.Put("name", stringValue(s.Name))
	for _, name := range slices.Sorted(maps.Keys(s.Settings)) {
		setting := document.NewScalar(s.Settings[name])
		setting.IsString = slices.Contains([]string{"", "~", "null"}, strings.ToLower(setting.Text))
		value.Put(name, setting)
	}
	return value
}

func lookupScheme(name string) (scheme.Definition, bool) {
	if definition, found := scheme.Lookup(name); found {
		return definition, true
	}
	return scheme.Lookup(strings.ToLower(strings.TrimSpace(name)))
}

// settingsOf returns the defaults of a scheme's settings. The map is never nil.
func settingsOf(definition scheme.Definition) map[string]string {
	settings := map[string]string{}
	for _, option := range definition.Options {
		settings[option.Name] = option.Default
	}
	return settings
}

func schemesThat(fit func(scheme.Definition) bool) []string {
	var names []string
	for _, definition := range scheme.All() {
		if fit(definition) {
			names = append(names, definition.Name)
		}
	}
	return names
}

func (r *reader) suggestSetting(name string, settings map[string]string) string {
	owners := schemesThat(func(d scheme.Definition) bool { _, has := settingsOf(d)[name]; return has })
	if len(owners) > 0 {
		return "it is a setting of " + strings.Join(owners, ", ")
	}
	return r.suggest(name, append([]string{"name"}, slices.Sorted(maps.Keys(settings))...))
}

func checkSchemeFitsContent(r *reader, root *document.Value, s *Scenario) {
	checkViewers(r, root, s)
	checkScoreFitsContent(r, root, s)
	kind := s.Content.Kind
	definition, found := scheme.Lookup(s.Scheme.Name)
	if !found || kind == "" || definition.Supports(kind) {
		return
	}
	at := root.At("scheme").At("name")
	if given := root.Get("content").Get("kind"); given != nil && given.Source.Argument != "" {
		at = given
	}
	r.fail(at, fmt.Sprintf("%s does not work on content of kind %s", definition.Name, kind),
		fmt.Sprintf("set content.kind to %s, or choose a scheme from %s", definition.Kinds[0],
			strings.Join(schemesThat(func(d scheme.Definition) bool { return d.Supports(kind) }), ", ")))
}
