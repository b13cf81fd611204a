package scenario

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/topologies"
)

const longForm = `version: 1
nodes:
  - {name: o, role: origin}
  - {name: k, role: core}
  - {name: c, role: cell}
  - {name: d, role: cell}
  - {name: u, role: ue}
links:
  - {between: [o, k]}
  - {name: front, between: [k, c], delay: 1ms, up: {delay: 5ms, loss: 1%}}
  - {name: front, between: [k, d]}
`

func parse(t testing.TB, text string, set ...string) *Scenario {
	t.Helper()
	s, err := Parse("s.yaml", []byte(text), Options{Set: set})
	if err != nil {
		t.Fatalf("%v\nin:\n%s\nwith %q", err, text, set)
	}
	return s
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("-want +got:\n%s", cmp.Diff(want, got))
	}
}

func checkRoundTrip(t testing.TB, s *Scenario) {
	t.Helper()
	same(t, parse(t, string(s.YAML())), s)
	if err := s.Validate(); err != nil {
		t.Error(err)
	}
}

func TestShortFormExpands(t *testing.T) {
	s := parse(t, `
version: 1
links:
  backhaul: {delay: 20ms, up: {rate: 10Mbps}}
  xn: {rate: unlimited, queue: 150kB}
cells: {cache: 0, spacing: 1km}
ues: {per_cell: 3, distance: 100m, processors: 2}
`)
	ue := func(name, cell string, x, y unit.Metres) Node {
		return Node{Name: name, Role: scheme.UE, Processors: 2, Speed: 1, ComputeQueue: 64, Position: Position{X: x, Y: y}, Cell: cell}
	}
	same(t, s.Nodes, []Node{
		{Name: "origin", Role: scheme.Origin},
		{Name: "core", Role: scheme.Core, Cache: 200 * unit.MB, Processors: 1, Speed: 1, ComputeQueue: 64},
		{Name: "cell1", Role: scheme.Cell, Processors: 1, Speed: 1, ComputeQueue: 64},
		{Name: "cell2", Role: scheme.Cell, Processors: 1, Speed: 1, ComputeQueue: 64, Position: Position{X: 1000}},
		ue("ue1", "cell1", 100, 0), ue("ue2", "cell1", -50, 86.603), ue("ue3", "cell1", -50, -86.603),
		ue("ue4", "cell2", 1100, 0), ue("ue5", "cell2", 950, 86.603), ue("ue6", "cell2", 950, -86.603),
	})
	way := func(rate unit.Rate, ms int) Direction {
		return Direction{Rate: rate, Delay: time.Duration(ms) * time.Millisecond, Queue: Queue{Packets: 1000}}
	}
	xn := Direction{Delay: time.Millisecond, Queue: Queue{Bytes: 150_000}}
	same(t, s.Links, []Link{
		{"backhaul", [2]string{"origin", "core"}, way(640e6, 20), way(10e6, 20)},
		{"fronthaul", [2]string{"core", "cell1"}, way(320e6, 1), way(320e6, 1)},
		{"fronthaul", [2]string{"core", "cell2"}, way(320e6, 1), way(320e6, 1)},
		{"xn", [2]string{"cell1", "cell2"}, xn, xn},
	})
	same(t, len(parse(t, "version: 1").Links), 3)
}

func TestDefaultsThatDependOnOtherKeys(t *testing.T) {
	s := parse(t, "version: 1\nscheme: vs-lfu")
	same(t, s.Name, "s")
	same(t, s.Workload.Rate, 10)
	same(t, s.Scheme, Scheme{"vs-lfu", map[string]string{"range": "2", "copy": "true"}})
	same(t, s.Links[0].Up, Direction{Rate: 640e6, Delay: 50 * time.Millisecond, Queue: Queue{Packets: 1000}})
	same(t, s.Content.Catalogue, content.Catalogue{
		Kind: content.Views, Videos: 4, Segments: 4, Rows: 3, Columns: 8, Wrap: true,
		Levels: []content.Resolution{{Width: 480, Height: 270}},
	})
	s = parse(t, "version: 1\nworkload: {arrivals: Pose}\ncontent: {kind: ladder, ladder: [64x32, 32x16]}")
	same(t, s.Workload.Rate, 90)
	same(t, s.Content.Catalogue, content.Catalogue{
		Kind: content.Ladder, Videos: 4, Segments: 4, Rows: 1, Columns: 1,
		Levels: []content.Resolution{{Width: 64, Height: 32}, {Width: 32, Height: 16}},
	})
}

func TestYAMLFeatures(t *testing.T) {
	want := parse(t, "version: 1\nlinks: {backhaul: {rate: 1Gbps, delay: 2ms}, fronthaul: {rate: 1Gbps, delay: 3ms}}")
	for _, text := range []string{
		"version: 1\nlinks:\n  backhaul: &a {rate: 1Gbps, delay: 2ms}\n  fronthaul: {delay: 3ms, <<: *a}",
		"version: 1\nlinks:\n  backhaul: &a {rate: &r 1Gbps, delay: 2ms}\n  fronthaul: {<<: [{delay: 3ms, rate: *r}, *a]}",
		"\uFEFF---\r\nversion: 1\r\ncore:\r\nlinks:\r\n  backhaul: {rate: 1Gbps, delay: 2ms}\r\n" +
			"  fronthaul: {rate: '1 Gbit/s', delay: 3ms} # fibre\r\n---\r\n",
		`{"version": 1, "links": {"backhaul": {"rate": "1Gbps", "delay": "2ms"}, "fronthaul": {"rate": "1Gbps", "delay": "3ms"}}}`,
	} {
		same(t, parse(t, text), want)
	}
}

func TestOverrides(t *testing.T) {
	s := parse(t, longForm, "links.front.delay=2ms", "links.o-k={up: {delay: 9ms}, delay: 7ms}", "nodes.u.position=[300m,0m]")
	var delays []time.Duration
	for _, l := range s.Links {
		delays = append(delays, l.Down.Delay/1e6, l.Up.Delay/1e6)
	}
	same(t, delays, []time.Duration{7, 9, 2, 2, 2, 2})
	same(t, s.Links[1].Up.Loss, Loss{Good: 0.01})
	same(t, s.Nodes[4].Position, Position{X: 300})
	same(t, len(parse(t, longForm, "nodes.u=null").Nodes), 4)

	s = parse(t, "version: 1\nseed: 5", "nodes.ue6.position=[1m,2m]", "nodes.ue6.cell=null", "cells.count=3", "seed=null")
	same(t, s.Nodes[10], Node{Name: "ue6", Role: scheme.UE, Processors: 1, Speed: 1, ComputeQueue: 64, Position: Position{X: 1, Y: 2}})
	same(t, s.Seed, 1)

	s = parse(t, "version: 1\nlinks: {backhaul: &a {delay: 2ms}, fronthaul: *a}", "links.backhaul.delay=9ms")
	same(t, s.Links[1].Down.Delay, 2*time.Millisecond)
}

func TestOverridingAChoiceDropsItsKeys(t *testing.T) {
	const file = "version: 1\nscheme: {name: vs-lfu, range: 4}\ncontent: {views: 2x4, videos: 9}"
	s, err := Parse("s", []byte(file), Options{Scheme: "jccp", Seed: new(uint64(0)), Set: []string{"content.kind=ladder", "seed=3"}})
	if err != nil {
		t.Fatal(err)
	}
	same(t, s.Scheme.Name, "jccp")
	same(t, []int{int(s.Seed), s.Content.Videos, s.Content.Columns}, []int{0, 9, 1})
	same(t, parse(t, file, "scheme=none").Scheme, Scheme{"none", map[string]string{}})
	resolved := string(parse(t, "version: 1\nscheme: {name: lru, range: 4}").YAML())
	same(t, parse(t, resolved, "scheme=evea").Scheme, parse(t, "version: 1\nscheme: {name: evea, range: 4}").Scheme)
	same(t, parse(t, file, "scheme.name=vs-lfu").Scheme.Settings["range"], "4")
	same(t, parse(t, "version: 1\nscheme: vs-lfu", "scheme.range=3").Scheme.Settings["range"], "3")
}

func TestBuiltInScenarios(t *testing.T) {
	for _, name := range topologies.Names() {
		s, err := Load(name, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if s.Name != name || s.Description == "" {
			t.Errorf("%s is named %q and described as %q", name, s.Name, s.Description)
		}
		checkRoundTrip(t, s)
	}
}

func TestRandomScenariosRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for range 60 {
		words := []string{"null", "~", "true", "1e3", "<<", "a: b", " #x", "- é ", "'", "*a", "[", "%"}
		set := []string{
			fmt.Sprintf("name=%q", pick(words...)),
			fmt.Sprintf("description=%q", pick("", "\n", "\t", "\u2028")+pick(words...)+pick("", "\n\n", "\uFEFF")),
			fmt.Sprint("seed=", random.Uint64()),
			fmt.Sprint("cells.count=", 1+random.IntN(3)),
			fmt.Sprintf("cells.spacing=%gkm", between(0, 3)),
			fmt.Sprint("ues.per_cell=", 1+random.IntN(3)),
			fmt.Sprintf("core.cache=%g%s", between(1, 9), pick("kB", "MiB", "TB")),
			fmt.Sprintf("duration=%g%s", between(1, 9), pick("ms", "s", "h")),
			fmt.Sprintf("links.%s.%srate=%g%s", pick("xn", "backhaul"), pick("", "up."), between(1, 9), pick("Mbps", "GiB/s")),
			fmt.Sprintf("links.fronthaul.%sloss=%g", pick("", "down."), between(0, 1)),
			fmt.Sprintf("links.fronthaul.%squeue=%s", pick("", "up."), pick("1p", "1500B", "37.5us")),
			fmt.Sprintf("nodes.ue1.position=[%gm, %gkm]", between(-9, 9), between(-9, 9)),
			fmt.Sprintf("radio.power=%gW", between(1, 50)),
			fmt.Sprintf("workload={rate: %g/min, zipf: %g, abandon: %s}", between(1, 99), between(0, 2), pick("yes", "no")),
			fmt.Sprintf("expect=[hit_ratio %s %g]", pick("<", ">=", "!="), random.NormFloat64()*1e5),
			"content.kind=" + pick("views", "ladder"),
		}
		checkRoundTrip(t, parse(t, "version: 1", set...))
	}
}

func TestValidate(t *testing.T) {
	for want, spoil := range map[string]func(*Scenario){
		"s: duration: 0s is out of range":               func(s *Scenario) { s.Duration = 0 },
		"nodes.u.cache: has no meaning for role ue":     func(s *Scenario) { s.Nodes[4].Cache = 1 },
		`nodes.k.role: unknown word "Core"`:             func(s *Scenario) { s.Nodes[1].Role = "Core" },
		`links.o-k.up.rate: "NaNbit/s" is not a rate`:   func(s *Scenario) { s.Links[0].Up.Rate = unit.Rate(math.NaN()) },
		`links.o-k.up.delay: "-1ns" is negative`:        func(s *Scenario) { s.Links[0].Up.Delay = -1 },
		`"3000 packets and 1s" is not a queue limit`:    func(s *Scenario) { s.Radio.Queue.Time = time.Second },
		`radio.queue: "0 packets" has no room`:          func(s *Scenario) { s.Radio.Queue = Queue{} },
		"the link has no name":                          func(s *Scenario) { s.Links[0].Name = "" },
		"nodes.d: d is unreachable":                     func(s *Scenario) { s.Links = s.Links[:2] },
		"content.frame: expected a single value":        func(s *Scenario) { s.Content.Levels = nil },
		"content.views: has no meaning for kind ladder": func(s *Scenario) { s.Content.Kind = content.Ladder },
		"scheme.lookahead: lru has no such setting":     func(s *Scenario) { s.Scheme.Settings["lookahead"] = "3" },
		`expect: "hit_ratio = 0" is not a comparison`:   func(s *Scenario) { s.Expect = []Expectation{{"hit_ratio", "=", 0}} },
		"nodes: expected 1 in the list, found 0":        func(s *Scenario) { *s = Scenario{} },
	} {
		s := parse(t, longForm)
		spoil(s)
		checkError(t, s.Validate(), want)
	}
}

func TestRunnable(t *testing.T) {
	lab := parse(t, "version: 1\nnodes: [{name: a, role: host}, {name: b, role: router}]\nlinks: [{between: [a, b]}]")
	checkError(t, lab.Runnable(), "s: nodes: a run needs a node with role origin")
	checkError(t, parse(t, longForm, "nodes.d.role=core").Runnable(), "a run takes one node with role core, not 2")
}

func TestExpectations(t *testing.T) {
	for operator, want := range map[string][4]bool{
		"<": {true}, "<=": {true, true}, "==": {false, true},
		">=": {false, true, true}, ">": {false, false, true}, "!=": {true, false, true},
	} {
		e := parse(t, "version: 1\nexpect: mtp_ms.p50"+operator+"20").Expect[0]
		same(t, e.String(), "mtp_ms.p50 "+operator+" 20")
		same(t, [4]bool{e.Holds(19), e.Holds(20), e.Holds(21), e.Holds(math.NaN())}, want)
	}
	same(t, parse(t, "version: 1\nexpect: [fidelity.valid == true]").Expect, []Expectation{{"fidelity.valid", "==", 1}})
}

// Any input is either refused as bad input, or gives a valid scenario that survives being written.
func FuzzParse(f *testing.F) {
	for _, text := range append(examples(f), longForm, "version: 1", "version: 1\ncore: &a {<<: *a}", "\xff\xfev\x00") {
		for _, set := range []string{"seed=2", "links.front.up={queue: 20ms}", "nodes.ue1.role=host", "scheme=jccp", "description=a"} {
			f.Add([]byte(text), set)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, set string) {
		s, err := Parse("fuzz.yaml", data, Options{Set: []string{set}})
		if err == nil {
			checkRoundTrip(t, s)
		} else if bad, ok := errors.AsType[*Error](err); !ok || strings.TrimSpace(bad.Error()) == "" {
			t.Errorf("got %#v", err)
		}
	})
}

func TestLetterCaseChangesNothing(t *testing.T) {
	const more = "events: [{at: 1s, link: front, loss: 1%}]\nscheme: {name: vs-lfu, range: 3}\nexpect: [hit_ratio > 0]\n"
	for _, text := range []string{longForm, "version: 1\ncore: {cache: 1GB}\nlinks: {xn: {rate: 5mbit, queue: 9 packets}}\n", longForm + "\n" + more} {
		same(t, parse(t, strings.ToUpper(text), "Workload.Zipf=1"), parse(t, text, "workload.zipf=1"))
	}
}

// An override is either refused, or gives a scenario that survives being written. So does a change to a lab's link.
func FuzzSet(f *testing.F) {
	for _, seed := range []string{
		"links.fronthaul.up={queue: {discipline: codel, limit: 20ms}}", "nodes.ue1.position=[1m, 2km]", "nodes.cell1=null", "scheme={name: vs-lfu}",
		"ues.mobility={model: random-walk, speed: 3km/h}", "content={kind: tiles, fov: 90°, layers: 2}", "up.loss=1%", "links..=", "=",
		"events=[{at: 1s, for: 1s, link: backhaul, outage: true}]", "radio={power: 40W, bandwidth: 20MHz}",
	} {
		f.Add(seed, "queue=100p")
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		for _, set := range [][]string{{first}, {first, "links.backhaul." + second}} {
			if s, err := Parse("s", []byte("version: 1"), Options{Set: set}); err == nil {
				checkRoundTrip(t, s)
				_, _ = s.Links[0].With(first, second)
				_, _ = s.Nodes[len(s.Nodes)-1].With(first)
			}
		}
	})
}

func FuzzExpectation(f *testing.F) {
	for _, seed := range []string{"mtp_ms.p50 < 20", "fidelity.valid==TRUE", "score.x >= -1e-9", "outcomes.cell.mtp_ms.p99 != 0", "links.0 < 1", "< 1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if e, err := parseExpectation(text); err == nil {
			if again, err := parseExpectation(e.String()); again != e || err != nil {
				t.Errorf("%v reads back as %v, %v", e, again, err)
			}
		}
	})
}
