package reproduce

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

const tinyClaims = `version: 1
sweeps: [{name: cache}, {name: sockets}]
claims:
  - id: slower
    text: A cache | <b>slows
    paper: rises
    form: ratio
    above: 1
    modelled: {sweep: cache, field: mtp_ms.mean, schemes: [lru], against: [none], at: [1MB]}
  - id: faster
    text: A cache helps
    paper: falls
    form: ratio
    below: 1
    modelled: {sweep: cache, field: mtp_ms.mean, schemes: [lru], against: [none], at: [1MB]}
    measured: {sweep: sockets, field: mtp_ms.mean, schemes: [lru], against: [none]}
`

// tiny returns a folder of definitions with one paper.
func tiny(t *testing.T, claims string) string {
	t.Helper()
	const common = `version: 1
scenario: quickstart
set: {duration: 2s, content: {videos: 1, segments: 1, views: 1x3, frame: 32x32, pool: 1}}
schemes: [none, lru]
seeds: 1
metrics: [{field: mtp_ms.min}]
`
	ruleText, err := library("").read(ruleFile)
	folder := t.TempDir()
	err = errors.Join(err, os.Mkdir(filepath.Join(folder, "tiny"), 0o777))
	for name, text := range map[string]string{
		ruleFile: string(ruleText), "tiny/claims.yaml": claims, "tiny/sockets.yaml": common + "engine: emu",
		"tiny/cache.yaml": common + "engine: model\nvary: [{key: cells.cache, values: [1MB, 2MB]}]",
	} {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestARunJudgesDrawsAndResumes(t *testing.T) {
	out, made := t.TempDir(), 0
	options := Options{Definitions: tiny(t, tinyClaims), Engine: scenario.Model, Quick: true}
	options.Sweep.OnProgress = func(progress sweep.Progress) {
		if progress.Ended != nil {
			made++
		}
	}
	// The last pass runs no sweep, and must still read those that are there.
	for pass := range 3 {
		if pass == 2 {
			options.Engine = "neither"
		}
		table, err := Run(t.Context(), out, options)
		if err != nil {
			t.Fatal(err)
		}
		if claims := table.Papers[0].Claims; claims[0].Verdict != DoesNotHold || claims[1].Verdict != Holds || made != 2 {
			t.Fatalf("pass %d, after %d runs: %+v", pass, made, claims)
		}
	}
	page, _ := os.ReadFile(filepath.Join(out, "claims.md"))
	for _, want := range []string{"A quick run", `| A cache \| \<b>slows | rises |`, "| not measured: not run | holds |"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("claims.md lacks %q:\n%s", want, page)
		}
	}
	if _, err := os.Stat(filepath.Join(out, "tiny/cache-quick/plots/mtp_ms-min.svg")); err != nil {
		t.Error(err)
	}

	options.Definitions = tiny(t, strings.Replace(tinyClaims, "{name: cache}", "{name: cache, quick: [duration=1s]}", 1))
	if _, err := Run(t.Context(), out, options); !errors.Is(err, sweep.ErrDifferent) {
		t.Errorf("a changed sweep gave %v", err)
	}
}
