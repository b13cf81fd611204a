package sweep

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
)

func init() {
	rangeless, _ := scheme.Lookup("lru")
	rangeless.Name, rangeless.Options = "rangeless", nil
	scheme.Register(rangeless)
}

func TestOverridesReachTheRunsInOrder(t *testing.T) {
	d := define(t, `set: {duration: 2s, core.cache: 1MB, expect: ["hit_ratio >= 0"]}
schemes:
  - {name: rangeless, label: bare, set: {core.cache: 0}}
  - &synthesis {name: vs-lfu, label: varied}
  - {<<: *synthesis, label: fixed, settings: {range: 5}}
vary:
  - {key: scheme.range, values: [2, 3]}
  - name: cache
    values: [{label: small, number: 0.1, set: {core.cache: 2MB, cells: {cache: 200kB}}}]
seeds: {count: 2, first: 7}
`)
	jobs := must(d.plan(nil)).jobs
	if len(jobs) != 12 || d.Baseline != "bare" || d.Name != "mine" {
		t.Fatalf("%d jobs of %+v", len(jobs), d)
	}
	for number, want := range map[int]struct {
		seed          uint64
		core, setting string
	}{1: {7, "0B", ""}, 2: {7, "2MB", "2"}, 3: {7, "2MB", "5"}, 5: {7, "2MB", "3"}, 12: {8, "2MB", "5"}} {
		s := must(scenario.Parse("", jobs[number-1].scenario, scenario.Options{}))
		if s.Seed != want.seed || s.Nodes[1].Cache.String() != want.core || s.Scheme.Settings["range"] != want.setting ||
			s.Nodes[2].Cache != 200_000 || s.Duration.Seconds() != 2 || len(s.Expect) != 1 {
			t.Errorf("run %d, want %v: seed %d, %v, %v", number, want, s.Seed, s.Nodes[1].Cache, s.Scheme)
		}
	}
}

func TestErrorsNameFileLineAndFix(t *testing.T) {
	const lru = "schemes: [lru]\n"
	for text, want := range map[string]string{
		"":                                              "schemes: no scheme is named",
		"shemes: [lru]":                                 `:3: shemes: unknown key; did you mean "schemes"?`,
		"schemes:\n- lru\n- lfuu":                       `:5: scheme.name: unknown scheme "lfuu"; did you mean`,
		"schemes: [lru, lru]":                           `:3: schemes.2: the label "lru" is taken`,
		lru + lru:                                       `:4: the key "schemes" is given twice`,
		lru + "---\na: b":                               ":4: a second YAML document",
		lru + "set: &a {x: *a}":                         "nested more than 16 deep",
		lru + "set: [a=b]":                              ":4: set: expected keys with values",
		lru + "set: {seed: 3}":                          ":4: set: the sweep sets seed itself",
		lru + "set: {scheme.reach: 3}":                  ":4: scheme.reach: lru has no such setting",
		lru + "engine: modle":                           `:4: engine: `,
		lru + "baseline: lrv":                           `:4: baseline: no scheme has the label "lrv"; did you mean "lru"?`,
		lru + "seeds: 0":                                `:4: seeds: "0" is not a count`,
		lru + "seeds: 100001":                           "the limit is 100000",
		lru + "metrics: [hit_rate]":                     `:4: metrics.1: the summary has no field hit_rate: for "hit_rate", did you mean "hit_ratio"?`,
		lru + "metrics: {field: seed}":                  `the field "seed" is taken`,
		lru + "vary: [{key: duration}]":                 ":4: vary.1: the axis has no values",
		lru + "vary: [{name: a, values: [1]}]":          "the axis has no key",
		lru + "metrics: {field: hit_ratio, better: up}": "write higher or lower",
		lru + "seeds: {count: 2, first: 18446744073709551615}":                              "beyond 2^64-1",
		lru + "vary:\n- key: core.cache\n  values:\n  - 1MB\n  - 2mb":                       `:8: core.cache: "2mb" could be bits or bytes`,
		lru + "vary: {key: duration, values: [{value: 1s, number: 1}, 2s]}":                 "only some values of the axis have a number",
		lru + "vary: [{key: duration, values: 1s}, {name: b, key: duration, values: [2s]}]": "duration is also set by the axis",
	} {
		path := definitionFile(t, text)
		_, err := LoadDefinition(path)
		if _, bad := errors.AsType[*scenario.Error](err); !bad || !strings.HasPrefix(err.Error(), path) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"version: 2\nnovel: key":                     "mine.yaml:1: version: the file has format version 2, and this vremu reads up to 1; upgrade vremu",
		"version: 1\nscenario: ./quickstart\n" + lru: "mine.yaml:2: ./quickstart: no such file",
		"": "mine.yaml:1: the format version is missing",
	} {
		if _, err := Parse("mine.yaml", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestValuesAreNumberedInOneUnit(t *testing.T) {
	for list, want := range map[string][]float64{
		"500MB 2GB 0": {500, 2000, 0}, "10ms 1s": {10, 1000}, "0.5 -1": {0.5, -1}, "100Mbit/s 1Gbit/s": {100, 1000},
		"0 5%": {0, 5}, "uma umi": nil, "1x4 2x4": nil, "10ms 5MB": nil,
	} {
		var got []float64
		for _, value := range NewAxis("key", strings.Fields(list)...).Values {
			if value.Number != nil {
				got = append(got, *value.Number)
			}
		}
		if !cmp.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", list, got, want)
		}
	}
}

func TestDefinitionsAreToldFromScenarios(t *testing.T) {
	for text, want := range map[string]bool{
		smallScenario: false, "description: |\n  scenario: mine": false,
		"\uFEFFscenario: cran\r\n": true, `{"schemes": ["lru"]}`: true, "schemes: [lru": true,
	} {
		if IsDefinition([]byte(text)) != want {
			t.Errorf("%q: want %t", text, want)
		}
	}
}

func TestTheDocumentedDefinitionParses(t *testing.T) {
	example := regexp.MustCompile("(?s)```yml\n(.*?)```").FindStringSubmatch(read("../../docs/sweeps.md"))
	if _, err := Parse("example.yaml", []byte(example[1])); err != nil {
		t.Error(err)
	}
}

func TestPathsInOverridesAreRelativeToTheDefinition(t *testing.T) {
	path := definitionFile(t, "Schemes: [LRU]\nBaseline: Lru\nVary: {Key: Links.Backhaul.Trace, Values: [traces/a]}")
	trace := filepath.Join(filepath.Dir(path), "traces", "a")
	write(t, trace, "0 5\n1 6")
	if got := string(must(must(LoadDefinition(path)).plan(nil)).jobs[0].scenario); !strings.Contains(got, trace) {
		t.Errorf("the run lacks %s:\n%s", trace, got)
	}
}

func TestASweepTooLargeToHoldIsRefusedAtOnce(t *testing.T) {
	_, err := LoadDefinition(definitionFile(t, "schemes: [lru]\nseeds: 100000\nset: {ues.per_cell: 150}"))
	if err == nil || !strings.Contains(err.Error(), "and the limit is 2GB") {
		t.Errorf("got %v", err)
	}
}

// A definition that is accepted has a grid within the limit, and survives its folder's JSON.
func FuzzDefinition(f *testing.F) {
	for _, seed := range []string{
		"schemes: [lru, {name: vs-lfu, settings: {range: 2}}]\nseeds: {count: 2, first: 0}\nmetrics: {field: hit_ratio, better: higher}",
		"schemes: lru\nvary: [{key: a, unit: s, values: [1ms, 2]}, {name: b, values: [{label: x, number: 1, set: {c: [1]}}]}]",
	} {
		f.Add("version: 1\nscenario: s\n" + seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := readDefinition("f", []byte(text)); err == nil {
			if _, err := json.Marshal(d); err != nil || len(d.Settings()) > maxRuns {
				t.Errorf("%d settings, %v", len(d.Settings()), err)
			}
		}
	})
}

// Either every value of an axis gets a finite number, or none gets one.
func FuzzAxis(f *testing.F) {
	for _, seed := range [][2]string{{"500MB", "2GB"}, {"0", "5%"}, {"1e308", "1ms"}, {"1/s", "1Hz"}, {"1mm", "1e305km"}} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		axis := NewAxis("key", first, second)
		if _, err := json.Marshal(axis); err != nil || (axis.Values[0].Number == nil) != (axis.Values[1].Number == nil) {
			t.Errorf("got %+v, %v", axis, err)
		}
	})
}

func TestTheSweepsOfTheManualResolve(t *testing.T) {
	paths := must(filepath.Glob("../../docs/joint/*.yaml"))
	if len(paths) != 10 {
		t.Errorf("found %v", paths)
	}
	for _, path := range paths {
		d := must(LoadDefinition(path))
		d.Seeds.Count = 1
		if _, err := d.plan(nil); err != nil {
			t.Error(err)
		}
	}
}
