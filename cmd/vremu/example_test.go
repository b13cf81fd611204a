package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
)

// The scheme that the first release's manual showed. Its files must not change: they stand for users' programs.
const releasedScheme = "cmd/vremu/testdata/released-scheme"

// inAnotherModule copies a folder's Go files into a module outside this one, which builds with no network.
func inAnotherModule(t *testing.T, source string) (folder string) {
	t.Helper()
	folder = t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(inCheckout(t, source))); err != nil {
		t.Fatal(err)
	}
	// go mod tidy would copy vremu's requirements too, but asks the network about their tests.
	_, required, _ := strings.Cut(read(t, inCheckout(t, "go.mod")), "\nrequire")
	write(t, filepath.Join(folder, "go.mod"), read(t, inCheckout(t, "docs/example-scheme/go.mod"))+"\nrequire"+required)
	write(t, filepath.Join(folder, "go.sum"), read(t, inCheckout(t, "go.sum")))
	t.Setenv("GOPROXY", "off")
	run(t, folder, "go", "mod", "edit", "-replace", "github.com/vremu/vremu="+inCheckout(t, "."))
	return folder
}

// buildExample returns the program that is built from a module.
func buildExample(t *testing.T, module string) (program string) {
	t.Helper()
	program = filepath.Join(t.TempDir(), "vremu")
	build(t, module, program)
	return program
}

func summaryOf(t *testing.T, folder, program string, args ...string) (summary result.Summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(run(t, folder, program, append([]string{"run", "--json"}, args...)...)), &summary); err != nil {
		t.Fatal(err)
	}
	return summary
}

// One viewer asks for a few small items, of which a cache holds only some.
const fewItems = `version: 1
duration: 200s
links: {backhaul: {delay: 10ms}, fronthaul: {delay: 0s}}
core: {cache: 0}
cells: {count: 1, cache: 4kB}
ues: {per_cell: 1}
content: {videos: 6, segments: 1, pool: 1, %s}
workload: {rate: 1/s, timeout: 60s}
scheme: lifo
`

func TestPolicyInAnotherModule(t *testing.T) {
	module, folder := inAnotherModule(t, "docs/example-scheme"), t.TempDir()
	if output := run(t, module, "go", "test", raceFlag(), "-vet=off", "-ldflags=-s", "-v", "."); strings.Count(output, "--- PASS") != 2 {
		t.Errorf("the example's own two tests gave:\n%s", output)
	}
	program := buildExample(t, module)
	for name, keys := range map[string]string{
		"views.yaml":  "views: 1x3, frame: 32x18",
		"ladder.yaml": "kind: ladder, ladder: [64x36, 32x18]",
		"tiles.yaml":  "kind: tiles, tiles: 2x2, panorama: 64x32, viewport: 16x16",
	} {
		write(t, filepath.Join(folder, name), fmt.Sprintf(fewItems, keys))
		modelled := summaryOf(t, folder, program, name, "--engine", "model")
		evicts := slices.ContainsFunc(modelled.Nodes, func(node result.Node) bool { return node.Evictions > 0 })
		if misses := modelled.Outcomes[result.FromOrigin].Requests; modelled.Scheme != "lifo" || !evicts || misses >= modelled.Requests.Completed {
			t.Errorf("%s under %s: %d of %+v went to the origin, and a cache evicted: %v", name, modelled.Scheme, misses, modelled.Requests, evicts)
		}
	}
	measured := summaryOf(t, folder, program, "views.yaml", "--set", "duration=500ms", "--set", "workload.rate=40/s", "--set", "scheme.synthesis=core")
	if r := measured.Requests; measured.Engine != "emu" || measured.Scheme != "lifo" || r.Completed != r.Issued || r.Issued == 0 {
		t.Errorf("%s on %s: requests %+v", measured.Scheme, measured.Engine, r)
	}
}

// One viewer asks for two items, over links so quick that no request waits for another's fetch.
const twoItems = `version: 1
duration: 30s
links: {backhaul: {delay: 0s}, fronthaul: {delay: 0s}}
cells: {count: 1}
ues: {per_cell: 1}
content: {videos: 1, segments: 1, views: 1x2, frame: 32x18, pool: 1}
workload: {rate: 1/s, timeout: 60s}
scheme: nth-request
`

func TestTheReleasedExampleStillWorks(t *testing.T) {
	program, folder := buildExample(t, inAnotherModule(t, releasedScheme)), t.TempDir()
	write(t, filepath.Join(folder, "two.yaml"), twoItems)

	modelled := summaryOf(t, folder, program, "two.yaml", "--engine", "model", "--set", "scheme.keep_at=3")
	if got := modelled.Outcomes[result.FromOrigin].Requests; got != 2*3 || modelled.Requests.Completed <= got {
		t.Errorf("%d of %d requests went to the origin, want 3 for each of 2 items", got, modelled.Requests.Completed)
	}

	measured := summaryOf(t, folder, program, "two.yaml", "--set", "duration=500ms", "--set", "workload.rate=40/s")
	if r := measured.Requests; measured.Engine != "emu" || measured.Scheme != "nth-request" || r.Completed != r.Issued ||
		measured.Outcomes[result.FromOrigin].Requests < 2*2 {
		t.Errorf("%s on %s: requests %+v, outcomes %+v", measured.Scheme, measured.Engine, r, measured.Outcomes)
	}

	run(t, folder, program, "sweep", "two.yaml", "--engine", "model", "--schemes", "lru,nth-request", "--seeds", "1", "--out", "sweep")
	if page := read(t, filepath.Join(folder, "sweep/report.html")); !strings.Contains(page, "nth-request") {
		t.Error("the sweep's report lacks the scheme")
	}
	if !strings.Contains(run(t, folder, program, "schema"), `"keep_at"`) {
		t.Error("the schema lacks the scheme's setting")
	}
}

func TestThePageShowsTheExample(t *testing.T) {
	page := read(t, inCheckout(t, "docs/writing-a-scheme.md"))
	for _, name := range []string{"docs/example-scheme/main.go", "docs/example-scheme/main_test.go", releasedScheme + "/scheme.go"} {
		if !strings.Contains(page, "```go\n"+read(t, inCheckout(t, name))+"```") {
			t.Errorf("the page does not show %s as it is", name)
		}
	}
}
