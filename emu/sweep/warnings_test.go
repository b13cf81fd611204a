package sweep

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func TestASweepWarnsOfUnlikeSpeedsAndPassesOnItsRunsWarnings(t *testing.T) {
	trial := func(number int, status Status, speed result.Speed, warnings ...string) Trial {
		summary := &result.Summary{Warnings: warnings, Host: result.Host{Speed: &speed}}
		summary.Fidelity.SpeedDrift = &result.SpeedDrift{Before: speed, After: speed}
		return Trial{Number: number, Status: status, Summary: summary}
	}
	steady := Results{Trials: []Trial{trial(1, Counted, 1), trial(2, Counted, 0.85), trial(3, Invalid, 0.3, "left out"), {Status: Pending}}}
	if warnings := steady.Warnings(); warnings != nil {
		t.Errorf("a steady sweep warns %q", warnings)
	}
	uneven := Results{Trials: []Trial{trial(1, Counted, 1), trial(2, Counted, 0.7, "slow at 0.7"), trial(3, Counted, 0.6, "slow at 0.6")}}
	if w := uneven.Warnings(); len(w) != 2 || !strings.Contains(w[0], "0.60 in run 3 and 1.00 in run 1") || w[1] != "run 2 and 1 more: slow at 0.7" {
		t.Errorf("an uneven sweep warns %q", w)
	}
	twice := Results{Trials: []Trial{trial(1, Counted, 1, "traces/1: a gap", "traces/2: a gap")}}
	if w := twice.Warnings(); !slices.Equal(w, []string{"run 1: traces/1: a gap", "run 1: traces/2: a gap"}) {
		t.Errorf("a run with two like warnings gives %q", w)
	}
	steady.Trials[0].Summary.Version, steady.Trials[1].Summary.Version = "v1", "v2"
	steady.Trials[0].Summary.Profile, steady.Trials[1].Summary.Profile = "old", "new"
	if w := steady.Warnings(); len(w) != 2 || !strings.Contains(w[0], "(v1; v2)") || !strings.Contains(w[1], "(new; old)") {
		t.Errorf("a sweep that another build resumed warns %q", w)
	}
}

func TestASweepGoesOnWithTheBuiltInScenarioThatItBeganWith(t *testing.T) {
	d := (&Definition{
		Scenario: "tiles", Engine: scenario.Model, Schemes: []Scheme{{Name: "lru"}}, Seeds: Seeds{Count: 1, First: 1},
		Set: []string{"duration=1s", "content.payload=sized", "content.size=20kB"},
	}).withDefaults()
	folder := t.TempDir()
	earlier := must(d.plan(must(superseded.ReadFile("superseded/1/tiles.yaml"))))
	if err := must(claim(folder, manifest{Format: Format, Definition: d, Scenarios: earlier.digest()})).Close(); err != nil {
		t.Fatal(err)
	}
	var warnings []string
	results, err := Run(t.Context(), d, folder, Options{OnWarning: func(warning string) { warnings = append(warnings, warning) }})
	if err != nil {
		t.Fatal(err)
	}
	ran := must(os.ReadFile(filepath.Join(folder, results.Trials[0].Folder, result.ScenarioFile)))
	if !strings.Contains(string(ran), "dilation: 2\n") || len(warnings) != 1 || !strings.Contains(warnings[0], "has changed") {
		t.Errorf("it warned %q, and ran\n%s", warnings, ran)
	}
}
