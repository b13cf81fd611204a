package scenario

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/internal/document"
)

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got:  %v\nwant: %s", err, want)
	}
}

// checkOnlyProblem also demands that one fault gives one message.
func checkOnlyProblem(t *testing.T, text, want string, set ...string) {
	t.Helper()
	_, err := Parse("s.yaml", []byte(text), Options{Set: set})
	checkError(t, err, want)
	if err != nil && strings.Contains(err.Error(), "\n") {
		t.Errorf("more than one problem:\n%v", err)
	}
}

func TestErrorsInKeys(t *testing.T) {
	for _, test := range [][2]string{
		{"durration: 5s", `s.yaml:2: durration: unknown key; did you mean "duration"?`},
		{"duration: 5s\nDuration: 6s", `the key "duration" is given twice`},
		{"links: {backhaul: {delay: 1,5ms}}", `s.yaml:2: "1,5ms" has a comma, which ends a value here; write a point`},
		{"links:\n  backhaul:\n    dealy: 5ms", `s.yaml:4: links.backhaul.dealy: unknown key; did you mean "delay"?`},
		{"zipf: 1", "zipf: unknown key; it belongs in workload"},
		{"cells.count: 3", "dotted paths are for --set"},
		{"cells: {count:3}", "a plain space between a key and its value"},
		{"display: {colour: red}", "choose from refresh, budget"},
		{`"\e[2J": 1`, `\x1b[2j: unknown key`},
		{"duration: 10", `s.yaml:2: duration: "10" has no unit; add us, ms, s, min or h`},
		{"duration:", "duration: has no value"},
		{"duration: [1s]", "expected a single value, found a list"},
		{"cells: 3", "cells: expected a mapping, found a single value; its keys are count,"},
		{"seed: -1", "is not a whole number"},
		{"name: ../x", "cannot name a scenario"},
		{"core: {cache: 200mb}", `core.cache: "200mb" could be bits or bytes; write 200MB for bytes`},
		{"ues: {cache: 1MB}", "ues.cache: unknown key"},
		{"ues: {processors: 0}", "ues.processors: a UE needs a processor"},
		{"cells: {count: 0}", "cells.count: 0 is out of range; give 1 to 5000"},
		{"cells: {count: 5000}", "15002 nodes, above the limit of 5000"},
		{"cells: {count: 12, spacing: 100km}", "the cells reach 1100050m"},
		{"cells: {count: 200}\nlinks: {xn: {}}", "s.yaml:3: links.xn: the network has 20101 links"},
		{"links: {backhaul: {rate: 5furlongs}}", "unknown unit for a rate; use kbit/s, Mbit/s, Gbit/s or MB/s"},
		{"links: {backhaul: {rate: 0Mbps}}", "write unlimited"},
		{"links: {backhaul: {rate: 0}}", "write unlimited"},
		{"links: {backhaul: {loss: 1}}", "write 1% or 100%"},
		{"links: {fronthaul: {up: {jitter: 2ms}}}", "links.fronthaul.up.jitter: a jitter of 2ms exceeds the delay of 1ms"},
		{"links: {backhaul: {queue: 100}}", "as in 100 packets, 150kB or 20ms"},
		{"links: {backhaul: {queue: 150kb}}", "write 150kB for bytes"},
		{"links: {backhaul: {queue: 1499B}}", "no room for one 1500-byte packet"},
		{"links: {backhaul: {queue: 1ms, rate: 1Mbps}}", "give at least 12ms"},
		{"links: {backhaul: {queue: 1ms, rate: unlimited}}", "needs a rate"},
		{"radio: {frequency: 3.5MHz}", "3.5MHz is out of range; give 500MHz to 100GHz"},
		{"radio: {condition: nols}", `unknown condition "nols"; did you mean`},
		{"workload: {zipf: .nan}", "is not a number"},
		{"workload: {abandon: maybe}", "neither true nor false"},
		{"content: {kind: ladders, ladder: [64x64]}", `unknown kind "ladders"; did you mean "ladder"?`},
		{"content: {frame: 481x270}", "each even and from 16 to 8192"},
		{"content: {views: 24}", "ROWSxCOLUMNS"},
		{"content: {ladder: [64x64]}", "content.ladder: has no meaning for kind views"},
		{"content: {kind: ladder, ladder: [64x64, 64x64]}", "64x64 is not smaller than 64x64"},
		{"content: {videos: 1000000, segments: 1000}", "24000000000 items"},
		{"scheme: vs_lfu", `s.yaml:2: scheme.name: unknown scheme "vs_lfu"; did you mean "vs-lfu"?`},
		{"scheme: [lru]", "expected a single value"},
		{"scheme: jccp", "s.yaml:2: scheme.name: jccp does not work on content of kind views; set content.kind to ladder"},
		{"scheme: {name: none, range: 3}", "scheme.range: none has no such setting; it is a setting of"},
		{"scheme: {name: vs-lfu, rnage: 3}", `did you mean "range"?`},
		{"scheme: {name: vs-lfu, range: 1}", `scheme.range: "1" is not a whole number from 2`},
		{"expect: [mtp_ms.p50 = 20]", "is not a comparison"},
		{"expect: [mtp_ms.p50 < 20ms]", "write it with no unit"},
		{"expect:\n- hit_ratio > 0\n- hit_rate > 0", `s.yaml:4: expect: the summary has no field hit_rate`},
	} {
		checkOnlyProblem(t, "version: 1\n"+test[0], test[1])
	}
}

func TestErrorsInTheNetwork(t *testing.T) {
	for _, test := range [][3]string{
		{"[k, d]", "[k, dd]", `s.yaml:11: links.front.between: no node is named "dd"; did you mean "d"?`},
		{"[k, d]", "[k, u]", "u is a UE, which takes no wired link"},
		{"[k, d]", "[d, d]", "the link joins d to itself"},
		{"[k, d]", "[k]", "expected 2 in the list, found 1"},
		{"[k, d]}", "[k, d]}\n  - {between: [d, k]}", "s.yaml:12: links.d-k.between: d and k are joined twice"},
		{"between: [k, d]", "delay: 1ms", `links.front: the key "between" is missing`},
		{"  - {between: [o, k]}\n", "", "s.yaml:3: nodes.o: o is unreachable from k; add a link such as {between: [k, o]}"},
		{"name: u,", "name: c,", `s.yaml:7: nodes.c.name: two nodes are named "c"`},
		{"name: d,", "name: Cell_2,", "as in cell-2"},
		{"name: d, ", "", `s.yaml:6: nodes: the key "name" is missing`},
		{"role: ue", "role: eu, cell: c", `unknown role "eu"`},
		{"role: ue", "role: ue, cell: k", `nodes.u.cell: no cell is named "k"`},
		{"role: ue", "role: ue, position: [1m, 2]", `nodes.u.position: "2" has no unit`},
		{"role: origin", "role: origin, cache: 1MB", "nodes.o.cache: has no meaning for role origin; remove it: it is for role core, cell"},
		{"role: cell", "role: router", "nodes.u: the UE is unreachable, as there is no cell"},
		{"links:", "cells: {count: 2}\nlinks:", "s.yaml:8: cells: this is the short form"},
	} {
		checkOnlyProblem(t, strings.ReplaceAll(longForm, test[0], test[1]), test[2])
	}
}

func TestErrorsInTheFile(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := range 8 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	for _, test := range [][2]string{
		{"# nothing\n", "s.yaml: the file is empty"},
		{"- a", "s.yaml:1: expected keys with values, found a list"},
		{"seed: 1", `s.yaml:1: the key "version" is missing; add the line version: 1`},
		{"version: 2\nwarp: 9", "format version 2, and this vremu reads up to 1; upgrade vremu"},
		{"version: one", "write version: 1"},
		{"version: 1\nseed: 1\nseed: 2", `s.yaml:3: the key "seed" is given twice, first on line 2`},
		{"version: 1\ncore:\n\tcache: 1MB", "s.yaml:3: the line is indented with a tab"},
		{"version: 1\n---\nversion: 1", "s.yaml:2: a second YAML document"},
		{"version: 1\nseed: 1\n  core: 2", "s.yaml:3: not valid YAML"},
		{"version: 1\n\ncore: *big", "s.yaml:3: not valid YAML: unknown anchor 'big'"},
		{"version: 1\ncore: {<<: 3}", "<< merges mappings"},
		{"version: 1\ncore: !include core.yaml", `the tag "!include" is not supported`},
		{"version: 1\nname: caf\xe9", "s.yaml:2: the encoding is neither"},
		{"version: 1\nname: \x1b", "s.yaml:2: the line holds a control character"},
		{"version:\u00a01\nseed: 1", "s.yaml:1: the line holds a no-break space"},
		{"```yaml\nversion: 1\n```", "s.yaml:1: the line is a Markdown fence"},
		{"version: 1\ncore: &a [*a]", "nested more than 16 deep"},
		{"name: " + strings.Repeat("a", document.MaxText+1), "longer than 4096 bytes"},
		{bomb, "more than 500000 values"},
		{"[" + strings.Repeat("a,", 3*document.MaxValues), "more than 500000 values"},
		{strings.Repeat(" ", int(document.MaxFileSize)+1), "larger than the limit of 8MiB"},
	} {
		checkOnlyProblem(t, test[0], test[1])
	}
}

func TestErrorsInOverrides(t *testing.T) {
	const short = "version: 1\nseed: 2\nlinks: {backhaul: {jitter: 5ms}}"
	for _, test := range [][3]string{
		{short, "seed", "expected key=value"},
		{short, "a..b=1", "expected key=value"},
		{short, "seed=", "the value is empty"},
		{short, "seed=[", "not valid YAML"},
		{short, "seed.x=1", "seed: is a single value"},
		{short, "sede=null", `there is no key "sede" to remove`},
		{short, "cell.count=3", `cell: unknown key; did you mean "cells"?`},
		{short, "links.backhaul.delay=80", `links.backhaul.delay: "80" has no unit`},
		{short, "links.backhaul.delay=1ms", "links.backhaul.delay: a jitter of 5ms exceeds the delay of 1ms"},
		{short, "scheme=lur", `scheme.name: unknown scheme "lur"`},
		{short, "scheme.lookahead=3", "scheme.lookahead: lru has no such setting"},
		{short, "nodes.ue9.cell=cell1", `nodes: no entry is named "ue9"`},
		{short, "nodes.ue1.cache=1MB", "nodes.ue1.cache: has no meaning for role ue"},
		{longForm, "links.frunt.delay=1ms", `links: no entry is named "frunt"; did you mean "front"?`},
		{longForm, "nodes.u=3", "nodes: u is a mapping"},
		{longForm, "cells.count=3", "cells: this is the short form"},
	} {
		checkOnlyProblem(t, test[0], "--set "+test[1]+": "+test[2], test[1])
	}
}

func TestProblemsComeTogetherInOrder(t *testing.T) {
	_, err := Parse("s.yaml", []byte("version: 1\nscheme: x\nradio: {power: 4}\nsede: 1"), Options{})
	bad, ok := errors.AsType[*Error](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	var places []string
	for _, p := range bad.Problems {
		places = append(places, fmt.Sprint(p.File, " ", p.Line, " ", p.Field))
	}
	same(t, places, []string{"s.yaml 2 scheme.name", "s.yaml 3 radio.power", "s.yaml 4 sede"})

	many := "version: 1\n"
	for i := range maxProblems + 5 {
		many += fmt.Sprintf("key%d: 1\n", i)
	}
	_, err = Parse("s.yaml", []byte(many), Options{})
	checkError(t, err, "\nand 5 more")
}
