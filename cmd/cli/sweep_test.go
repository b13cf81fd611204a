package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/sweep"
)

const briefModel = "version: 1\nengine: model\nduration: 2s\ncontent: {frame: 32x18, views: 1x4, pool: 1, payload: sized, size: 20kB}\n"

func TestSweepFromFlagsAndFromAFile(t *testing.T) {
	file, out := scenarioFile(t, briefModel), filepath.Join(t.TempDir(), "out")
	args := []string{"sweep", file, "--schemes", "lru,vs-lfu", "--vary", "links.backhaul.delay=10ms,50ms", "--seeds",
		"2", "--out", out}
	code, stdout, stderr := vremu(t, args...)
	for _, want := range []string{"modelled, not measured", "Hit ratio", " ± ", "Differences from lru", "8 of 8 runs done"} {
		if code != exitDone || !strings.Contains(stdout+stderr, want) {
			t.Fatalf("exit %d, want %q in:\n%s%s", code, want, stdout, stderr)
		}
	}
	definition := filepath.Join(filepath.Dir(file), "same.yaml")
	text := "version: 1\nscenario: mine.yaml\nschemes: [lru, vs-lfu]\nseeds: 2\nvary: [{key: links.backhaul.delay, values: [10ms, 50ms]}]\n"
	if err := os.WriteFile(definition, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if code, again, stderr := vremu(t, "sweep", definition, "--out", out); code != exitDone || again != stdout ||
		!strings.HasPrefix(stderr, "8 of 8") {
		t.Errorf("the same sweep from a file: exit %d:\n%s%s", code, again, stderr)
	}
	fresh := filepath.Join(t.TempDir(), "fresh")
	for want, args := range map[string][]string{
		"differs in its seeds":     append(args, "--seeds", "3"),
		"--out needs a folder":     {"sweep", file},
		"runs as it is":            {"sweep", definition, "--seeds", "3", "--out", fresh},
		"lacks a value":            {"sweep", file, "--vary", "duration", "--out", fresh},
		"core.cache=2mb":           {"sweep", file, "--vary", "core.cache=1MB,2mb", "--out", fresh},
		"--schemes lfuu":           {"sweep", file, "--schemes", "lru,lfuu", "--out", fresh},
		"--seeds needs a number":   {"sweep", file, "--seeds", "0", "--out", fresh},
		"--sbatch needs --slurm":   {"sweep", file, "--sbatch=--time=1", "--out", fresh},
		`did you mean "hit_ratio"`: {"sweep", file, "--fields", "hit_rato", "--out", fresh},
	} {
		if code, _, stderr := vremu(t, args...); code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit %d, %q; want %q", args, code, stderr, want)
		}
	}
	if _, err := os.Stat(fresh); err == nil {
		t.Error("bad input made a folder")
	}
}

func TestSweepListsWhatItLeftOut(t *testing.T) {
	out := t.TempDir()
	args := []string{"sweep", scenarioFile(t, briefModel), "--seeds", "2", "--out", out}
	vremu(t, args...)
	invalid := `{"format": 1, "fidelity": {"valid": false, "reasons": ["packets were late"]}}`
	if err := os.WriteFile(filepath.Join(out, "runs/000002/summary.json"), []byte(invalid), 0o600); err != nil {
		t.Fatal(err)
	}
	code, stdout, _ := vremu(t, append(args, "--strict")...)
	if code != exitFailed || !strings.Contains(stdout, "run 2 (lru, seed 2), invalid: packets were late") ||
		strings.Count(stdout, "±") != 1 {
		t.Errorf("exit %d:\n%s", code, stdout)
	}
}

func TestSweepValuesAndFigures(t *testing.T) {
	if got := splitValues(`[1m,2m], {a: 1, b: 2},"x,y",z`); !slices.Equal(got, []string{"[1m,2m]", "{a: 1, b: 2}", `"x,y"`, "z"}) {
		t.Errorf("%q", got)
	}
	for want, estimate := range map[string]sweep.Estimate{
		"+12.3":           {Mean: 12.345},
		"-12.345 ± 0.004": {Mean: -12.345, Interval: &sweep.Interval{Low: -12.349, High: -12.341}},
		"0 ± 0":           {Interval: &sweep.Interval{}},
	} {
		if got := formatEstimate(estimate, 1, true); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
