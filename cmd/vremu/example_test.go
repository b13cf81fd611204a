package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
)

// buildExample builds docs/example-scheme outside this module, with no network.
func buildExample(t *testing.T) (program string) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(inCheckout(t, "docs/example-scheme"))); err != nil {
		t.Fatal(err)
	}
	// go mod tidy would copy vremu's requirements too, but asks the network about their tests.
	own, ours := read(t, inCheckout(t, "go.mod")), filepath.Join(folder, "go.mod")
	_, required, _ := strings.Cut(own, "\nrequire")
	write(t, ours, read(t, ours)+"\nrequire"+required)
	write(t, filepath.Join(folder, "go.sum"), read(t, inCheckout(t, "go.sum")))
	t.Setenv("GOPROXY", "off")
	run(t, folder, "go", "mod", "edit", "-replace", "github.com/vremu/vremu="+inCheckout(t, "."))
	program = filepath.Join(t.TempDir(), "vremu")
	build(t, folder, program)
	return program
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

func TestSchemeInAnotherModule(t *testing.T) {
	program, folder := buildExample(t), t.TempDir()
	write(t, filepath.Join(folder, "two.yaml"), twoItems)
	summarise := func(args ...string) (summary result.Summary) {
		t.Helper()
		output := run(t, folder, program, append([]string{"run", "two.yaml", "--json"}, args...)...)
		if err := json.Unmarshal([]byte(output), &summary); err != nil {
			t.Fatal(err)
		}
		return summary
	}

	modelled := summarise("--engine", "model", "--set", "scheme.keep_at=3")
	if got := modelled.Outcomes[result.FromOrigin].Requests; got != 2*3 || modelled.Requests.Completed <= got {
		t.Errorf("%d of %d requests went to the origin, want 3 for each of 2 items", got, modelled.Requests.Completed)
	}

	measured := summarise("--set", "duration=500ms", "--set", "workload.rate=40/s")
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
	for _, name := range []string{"main.go", "scheme.go"} {
		if !strings.Contains(page, "```go\n"+read(t, inCheckout(t, "docs/example-scheme/"+name))+"```") {
			t.Errorf("the page does not show %s as it is", name)
		}
	}
}
