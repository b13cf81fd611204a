package sweep

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/definition"
	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/topologies"
)

// LoadDefinition reads a file as [Parse] does.
func LoadDefinition(path string) (*Definition, error) {
	text, err := textfile.Read(path, definition.MaxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads a definition, fills in its defaults, and checks every scheme at every setting. The name stands for the
// file in errors, and paths are relative to it. Bad input is a [*scenario.Error] or a [*textfile.Error].
func Parse(name string, data []byte) (*Definition, error) {
	text, err := textfile.Decode(name, data, definition.MaxFileSize)
	if err != nil {
		return nil, err
	}
	d, err := readDefinition(name, text)
	if err != nil {
		return nil, err
	}
	if _, err := d.planSeeds(nil, 1); err != nil {
		return nil, err
	}
	return d, nil
}

var definitionKey = regexp.MustCompile(`(?mi)^(scenario|schemes) *:`)

// IsDefinition tells the text of a definition from that of a scenario, by keys that only a definition has.
func IsDefinition(data []byte) bool {
	text, _ := textfile.Decode("", data, document.MaxFileSize)
	root, syntax := document.Parse(text)
	if syntax != nil {
		return definitionKey.Match(text)
	}
	return root.Get("scenario") != nil || root.Get("schemes") != nil
}

func baseName(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// reader adds the lines of overrides, by their key=value, to those of the paths.
type reader struct{ *definition.Reader }

// readDefinition returns a checked definition with its defaults. It opens no other file.
func readDefinition(file string, text []byte) (*Definition, error) {
	opened, keys := definition.Open(file, text, Version,
		"name", "description", "scenario", "engine", "set", "schemes", "vary", "seeds", "metrics", "baseline")
	r := reader{opened}
	d := &Definition{
		Name: cmp.Or(r.Text(keys["name"]), baseName(file)), Description: r.Text(keys["description"]),
		Scenario: r.Text(keys["scenario"]), Engine: scenario.Engine(r.Word(keys["engine"])), Set: r.overrides(keys["set"], ""),
		Schemes: definition.List(opened, keys["schemes"], r.scheme), Vary: definition.List(opened, keys["vary"], r.axis),
		Seeds: r.seeds(keys["seeds"]), Metrics: definition.List(opened, keys["metrics"], r.metric), Baseline: r.Text(keys["baseline"]),
		source: source{file: file, folder: document.FolderOf(file), lines: r.Lines},
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if d.Scenario != "" && !slices.Contains(topologies.Names(), d.Scenario) {
		d.Scenario = document.Locate(d.source.folder, d.Scenario)
	}
	d = d.withDefaults()
	return d, d.check()
}

// overrides turns a mapping into key=value, with a prefix before each key.
func (r reader) overrides(at *document.Value, prefix string) (overrides []string) {
	for _, member := range r.Members(at) {
		overrides = append(overrides, r.override(member, prefix+member.Key))
	}
	return overrides
}

func (r reader) override(at *document.Value, key string) string {
	override := key + "=" + at.OneLine()
	r.Lines[override] = cmp.Or(r.Lines[override], at.Source.Line)
	return override
}

// keysOr returns the keys of a mapping. Anything else stands for the value of the first known key.
func (r reader) keysOr(at *document.Value, known ...string) map[string]*document.Value {
	if at == nil || at.Kind != document.Mapping {
		return map[string]*document.Value{known[0]: at}
	}
	return r.Keys(at, known...)
}

func (r reader) scheme(at *document.Value) Scheme {
	keys := r.keysOr(at, "name", "label", "settings", "set")
	return Scheme{
		Name: r.Word(keys["name"]), Label: r.Text(keys["label"]),
		Set: append(r.overrides(keys["settings"], settingPrefix), r.overrides(keys["set"], "")...),
	}
}

func (r reader) axis(at *document.Value) Axis {
	keys := r.Keys(at, "key", "name", "title", "unit", "values")
	key := r.Word(keys["key"])
	axis := Axis{
		Name: cmp.Or(r.Text(keys["name"]), key), Title: r.Text(keys["title"]), Unit: r.Text(keys["unit"]),
		Values: definition.List(r.Reader, keys["values"], func(at *document.Value) Value { return r.value(at, key) }),
	}
	axis.numberByLabels()
	return axis
}

func (r reader) value(at *document.Value, key string) (value Value) {
	keys := r.keysOr(at, "value", "label", "number", "set")
	if given, found := keys["value"]; found && key == "" {
		r.Fail(given, "the axis has no key to give this value to", "add key: to the axis, or write {label: ..., set: {...}}")
	} else if found {
		value.Label, value.Set = cmp.Or(given.Text, given.OneLine()), []string{r.override(given, key)}
	}
	value.Label, value.Set = cmp.Or(r.Text(keys["label"]), value.Label), append(value.Set, r.overrides(keys["set"], "")...)
	value.Number = r.Number(keys["number"])
	return value
}

func (r reader) seeds(at *document.Value) Seeds {
	seeds, keys := defaultSeeds, r.keysOr(at, "count", "first")
	var err error
	if text := r.Text(keys["count"]); text != "" {
		if seeds.Count, err = strconv.Atoi(text); err != nil || seeds.Count < 1 {
			r.Fail(keys["count"], fmt.Sprintf("%.40q is not a count", text), "give a whole number from 1")
		}
	}
	if text := r.Text(keys["first"]); text != "" {
		if seeds.First, err = strconv.ParseUint(text, 10, 64); err != nil {
			r.Fail(keys["first"], fmt.Sprintf("%.40q is not a seed", text), "give a whole number from 0")
		}
	}
	return seeds
}

func (r reader) metric(at *document.Value) Metric {
	keys := r.keysOr(at, "field", "title", "unit", "better")
	return Metric{
		Field: r.Word(keys["field"]), Title: r.Text(keys["title"]), Unit: r.Text(keys["unit"]), Better: Better(r.Word(keys["better"])),
	}
}
