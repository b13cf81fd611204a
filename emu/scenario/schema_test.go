package scenario

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/topologies"
)

// schemaText describes each key by the path that it is looked up under.
var schemaText = sync.OnceValue(func() []byte { return JSONSchema(func(key string) string { return key }) })

// Compiling also checks the schema against that of its draft.
var compiledSchema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	parsed, err := jsonschema.UnmarshalJSON(bytes.NewReader(schemaText()))
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("scenario.json", parsed); err != nil {
		return nil, err
	}
	return compiler.Compile("scenario.json")
})

// bySchema reads YAML as an editor does, with none of the loader's code, and validates it.
func bySchema(t *testing.T, text string) error {
	t.Helper()
	schema, err := compiledSchema()
	if err != nil {
		t.Fatal(err)
	}
	var value any
	if err := yaml.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return schema.Validate(value)
}

func TestSchemaTakesBuiltInsAndExamples(t *testing.T) {
	texts := examples(t)
	for _, name := range topologies.Names() {
		text, _ := topologies.Read(name)
		texts = append(texts, string(text))
	}
	for _, text := range texts {
		for _, form := range []string{text, string(parse(t, text).YAML())} {
			if err := bySchema(t, form); err != nil {
				t.Errorf("%v in:\n%.500s", err, form)
			}
		}
	}
}

func TestSchemaTakesEverySchemeWithItsSettings(t *testing.T) {
	for _, definition := range scheme.All() {
		text := "version: 1\nscheme: " + definition.Name
		if len(definition.Kinds) > 0 {
			text += fmt.Sprintf("\ncontent: {kind: %s}", definition.Kinds[0])
		}
		if err := bySchema(t, string(parse(t, text).YAML())); err != nil {
			t.Errorf("%s: %v", definition.Name, err)
		}
	}
}

func TestSchemaRefusesTypicalMistakes(t *testing.T) {
	const node = "nodes: [{name: a, role: host}]\n"
	texts := []string{"duration: 10s", "version: 2", "[version]"}
	for _, mistake := range []string{
		"durtion: 10s", "duration: 10", "duration: 5m", "duration: -1s", "seed: -1", "dilation: 0.5", "engine: modle",
		"core: {cahce: 1MB}", "core: {cache: 200mb}", "core: {cache: 200}", "core: 200MB", "ues: {cache: 1MB}",
		"cells: {count: 0}", "cells: {count: 1.5}", "cells: {count: two}", "cells: {columns: 2}", "cells: {spacing: 200}",
		"links: {backhaul: {rate: 100}}", "links: {backhaul: {rate: 100MB}}", "links: {backhaul: {delay: 100Mbps}}",
		"links: {backhaul: {up: {dealy: 1ms}}}", "links: {backhaul: {loss: 5}}", "links: {backhaul: {loss: {to_bad: 1%}}}",
		"links: {backhaul: {queue: 100}}", "links: {backhaul: {queue: {target: 5ms}}}", "links: {midhaul: {}}",
		"links: {backhaul: {rate: 1Mbit/s, trace: a.txt}}", "links: [{between: [a, b]}]",
		"radio: {power: 46}", "radio: {shadowing: maybe}", "radio: {pathloss: uma-nlos-36814, condition: los}",
		"content: {tiles: 4x6}", "content: {kind: ladder, views: 3x8}", "content: {frame: 480}", "content: {size: 1MB}",
		"workload: {arrivals: trace}", "workload: {buffer: 5s}", "ues: {mobility: {model: waypoint}}",
		"scheme: lruu", "scheme: {name: lruu}", "scheme: {name: none, range: 2}", "scheme: {range: 1}", "scheme: {rnage: 2}",
		"scheme: {name: lfu, synthesis: cell}", "scheme: {copy: perhaps}", "score: {name: nobody}",
		"events: [{link: backhaul, delay: 1ms}]", "events: {at: 1s}", "expect: [hit_ratio]",
		"nodes: []", "nodes: [{name: a}]", "nodes: [{name: A_1, role: host}]", "nodes: [{name: a, role: host, cache: 1MB}]",
		"nodes: [{name: a, role: cell, position: [1m]}]", node + "cells: {count: 2}", node + "links: {backhaul: {}}",
		node + "links: [{delay: 1ms}]",
	} {
		texts = append(texts, "version: 1\n"+mistake)
	}
	for _, text := range texts {
		if _, err := Parse("mistake", []byte(text), Options{}); err == nil {
			t.Errorf("the loader takes:\n%s", text)
		}
		if bySchema(t, text) == nil {
			t.Errorf("the schema takes:\n%s", text)
		}
	}
}

// An editor must not mark what the loader takes, whichever quantity a spelling is tried as.
func TestSchemaTakesTheLoadersSpellings(t *testing.T) {
	values := []string{
		"0", "0.5", "1", "50 %", "1500B", "1.5 GiB", "20kb", "2000 bytes", "100Mbps", "100 Mbit/s", "100mbit", "12.5MB/s",
		"1e6bit/s", "200us", "200µs", "2 MS", "2min", "1m30s", "1h30m", "2 days", "90hz", "30fps", "30/min", "3.5GHz", "1.5km",
		"150cm", "-3dB", "−3 dB", "-10dBm", "200mW", "40°/s", "90 degrees", "30km/h", "100p", "100 packets", "4 X 6", "4×6",
		"10\u00a0ms", "unlimited", "none", "off", "yes", "true", "null",
	}
	for _, place := range []string{
		"duration: %s", "core: {cache: %s}", "cells: {spacing: %s}", "links: {backhaul: {rate: %s}}", "links: {xn: %s}",
		"links: {backhaul: {loss: %s}}", "links: {backhaul: {queue: %s}}", "links: {backhaul: {burst: %s}}",
		"links: {backhaul: {outage: %s}}", "radio: {power: %s}", "radio: {min_sinr: %s}", "workload: {rate: %s}",
		"workload: {head_speed: %s}", "content: {views: %s}", "content: {kind: tiles, fov: %s}", "display: {warp: %s}",
		"ues: {mobility: {model: random-walk, speed: %s}}", "content: {payload: sized, size: %s}", "description: %s",
	} {
		taken := 0
		for _, value := range values {
			text := "version: 1\n" + fmt.Sprintf(place, value)
			if _, err := Parse("spelling", []byte(text), Options{}); err != nil {
				continue
			}
			taken++
			if err := bySchema(t, text); err != nil {
				t.Errorf("%v in:\n%s", err, text)
			}
		}
		if taken == 0 {
			t.Errorf("no value suits %s", place)
		}
	}
}

func TestSchemaHasTheLoadersKeysAndDefaults(t *testing.T) {
	var root shape
	if err := json.Unmarshal(schemaText(), &root); err != nil {
		t.Fatal(err)
	}
	defaults := map[string]string{}
	var visit func(s *shape, prefix string)
	visit = func(s *shape, prefix string) {
		for name, value := range s.Properties {
			defaults[prefix+name] = string(value.Default)
			visit(value, prefix+name+".")
		}
		for _, inner := range slices.Concat(s.AnyOf, []*shape{s.Items}) {
			if inner != nil {
				visit(inner, prefix)
			}
		}
	}
	visit(&root, "")
	for _, path := range newReader("").keyPaths {
		if _, found := defaults[path]; !found {
			t.Errorf("the schema lacks %s", path)
		}
	}
	for path, want := range map[string]string{
		"duration": `"10s"`, "seed": "1", "content.wrap": "true", "core.cache": `"200MB"`, "cells.cache": `"20MB"`,
		"nodes.cache": "", "workload.rate": "", "content.size": "", "display.warp": `"90Hz"`, "content.tiles": `"4x6"`,
		"links.backhaul.delay": `"50ms"`, "links.backhaul.up.delay": "", "links.delay": `"0s"`, "scheme.name": `"lru"`,
		"nodes.position": `["0m","0m"]`, "radio.queue.limit": `"3000packets"`,
	} {
		if got := strings.Join(strings.Fields(defaults[path]), ""); got != want {
			t.Errorf("the default of %s is %s, want %s", path, got, want)
		}
	}
}
