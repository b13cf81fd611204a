package sweep

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/topologies"
)

const maxFileSize = unit.MiB

// LoadDefinition reads a file as [Parse] does.
func LoadDefinition(path string) (*Definition, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads a definition, fills in its defaults, and checks every scheme at every setting. The name stands for the
// file in errors, and the scenario's path is relative to it. Bad input is a [*scenario.Error] or a [*textfile.Error].
func Parse(name string, data []byte) (*Definition, error) {
	text, err := textfile.Decode(name, data, maxFileSize)
	if err != nil {
		return nil, err
	}
	r := &reader{source: source{file: name, lines: map[string]int{}}}
	d := r.definition(r.document(text))
	if len(r.problems) > 0 {
		return nil, &scenario.Error{Problems: r.problems}
	}
	d = d.withDefaults()
	if err := d.check(); err != nil {
		return nil, err
	}
	oneSeed := *d
	oneSeed.Seeds.Count = 1
	if _, err := oneSeed.plan(); err != nil {
		return nil, err
	}
	return d, nil
}

// IsDefinition tells the text of a definition from that of a scenario, by keys that only a definition has.
func IsDefinition(data []byte) bool {
	text, _ := textfile.Decode("", data, maxFileSize)
	var keys struct{ Scenario, Schemes yaml.Node }
	if yaml.Unmarshal(text, &keys) != nil {
		return definitionKey.Match(text)
	}
	return !keys.Scenario.IsZero() || !keys.Schemes.IsZero()
}

func baseName(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func (r *reader) definition(root entry) *Definition {
	if len(r.problems) > 0 {
		return nil
	}
	// The keys of a newer format would all seem to be slips.
	for _, member := range r.members(root) {
		if member.key != "version" {
			continue
		}
		if version, _ := strconv.Atoi(member.node.Value); version > Version {
			r.fail(member, fmt.Sprintf("the file has format version %d, and this vremu reads up to %d", version,
				Version), "upgrade vremu")
			return nil
		}
	}
	keys := r.keys(root, "version", "name", "description", "scenario", "engine", "set", "schemes", "vary", "seeds",
		"metrics", "baseline")
	if r.text(keys["version"]) != strconv.Itoa(Version) {
		r.fail(cmp.Or(keys["version"], root), "the format version is missing or unknown", fmt.Sprintf("write version: %d", Version))
	}
	d := &Definition{
		Name: cmp.Or(r.text(keys["name"]), baseName(r.file)), Description: r.text(keys["description"]),
		Scenario: r.text(keys["scenario"]), Engine: scenario.Engine(r.text(keys["engine"])), Set: r.overrides(keys["set"], ""),
		Seeds: r.seeds(keys["seeds"]), Baseline: r.text(keys["baseline"]), source: r.source,
	}
	if d.Scenario != "" && !slices.Contains(topologies.Names(), d.Scenario) && !filepath.IsAbs(d.Scenario) {
		// Joining would make ./quickstart a built-in name.
		folder, _ := filepath.Split(r.file)
		d.Scenario = folder + d.Scenario
	}
	for _, item := range r.items(keys["schemes"]) {
		d.Schemes = append(d.Schemes, r.scheme(item))
	}
	for _, item := range r.items(keys["vary"]) {
		d.Vary = append(d.Vary, r.axis(item))
	}
	for _, item := range r.items(keys["metrics"]) {
		d.Metrics = append(d.Metrics, r.metric(item))
	}
	return d
}

func (r *reader) scheme(at entry) Scheme {
	if !at.isMapping() {
		return Scheme{Name: r.text(at)}
	}
	keys := r.keys(at, "name", "label", "settings", "set")
	return Scheme{
		Name: r.text(keys["name"]), Label: r.text(keys["label"]),
		Set: append(r.overrides(keys["settings"], settingPrefix), r.overrides(keys["set"], "")...),
	}
}

func (r *reader) axis(at entry) Axis {
	keys := r.keys(at, "key", "name", "title", "unit", "values")
	key := r.text(keys["key"])
	axis := Axis{Name: cmp.Or(r.text(keys["name"]), key), Title: r.text(keys["title"]), Unit: r.text(keys["unit"])}
	for _, item := range r.items(keys["values"]) {
		axis.Values = append(axis.Values, r.value(item, key))
	}
	axis.numberByLabels()
	return axis
}

func (r *reader) value(at entry, key string) (value Value) {
	keys := map[string]entry{"value": at}
	if at.isMapping() {
		keys = r.keys(at, "value", "label", "number", "set")
	}
	if given, found := keys["value"]; found && key == "" {
		r.fail(given, "the axis has no key to give this value to", "add key: to the axis, or write {label: ..., set: {...}}")
	} else if found {
		value.Label, value.Set = cmp.Or(given.node.Value, oneLine(given.node)), []string{r.override(given, key)}
	}
	value.Label, value.Set = cmp.Or(r.text(keys["label"]), value.Label), append(value.Set, r.overrides(keys["set"], "")...)
	if text := r.text(keys["number"]); text != "" {
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			r.fail(keys["number"], fmt.Sprintf("%.40q is not a number", text), "write it as 0.25, and give its unit on the axis")
		}
		value.Number = &number
	}
	return value
}

func (r *reader) seeds(at entry) Seeds {
	seeds, keys := defaultSeeds, map[string]entry{"count": at}
	if at.isMapping() {
		keys = r.keys(at, "count", "first")
	}
	var err error
	if text := r.text(keys["count"]); text != "" {
		if seeds.Count, err = strconv.Atoi(text); err != nil || seeds.Count < 1 {
			r.fail(keys["count"], fmt.Sprintf("%.40q is not a count", text), "give a whole number from 1")
		}
	}
	if text := r.text(keys["first"]); text != "" {
		if seeds.First, err = strconv.ParseUint(text, 10, 64); err != nil {
			r.fail(keys["first"], fmt.Sprintf("%.40q is not a seed", text), "give a whole number from 0")
		}
	}
	return seeds
}

func (r *reader) metric(at entry) Metric {
	if !at.isMapping() {
		return Metric{Field: r.text(at)}
	}
	keys := r.keys(at, "field", "title", "unit", "better")
	return Metric{
		Field: r.text(keys["field"]), Title: r.text(keys["title"]), Unit: r.text(keys["unit"]),
		Better: Better(strings.ToLower(r.text(keys["better"]))),
	}
}
