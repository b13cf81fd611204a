package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/emu/result"
)

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "vremu" {
		Main()
	}
	goleak.VerifyTestMain(m)
}

const briefRun = "version: 1\nduration: 400ms\ncontent: {frame: 32x18, views: 1x2, pool: 1}\nworkload: {timeout: 60s}\n"

func TestRunPrintsATableAndSavesUnderRuns(t *testing.T) {
	file := scenarioFile(t, briefRun)
	t.Chdir(t.TempDir())
	code, stdout, stderr := vremu(t, "run", file, "--set", `expect=["requests.failed == 0"]`)
	for _, want := range []string{"frames of 32x18", "origin fetch", "within", "20 ms", "Audit: ", "Expect requests.failed == 0: met"} {
		if code != exitDone || !strings.Contains(stdout, want) {
			t.Errorf("exit %d, and no %q in:\n%s%s", code, want, stdout, stderr)
		}
	}
	if saved, _ := filepath.Glob("runs/*/summary.json"); len(saved) != 1 || !strings.Contains(stderr, filepath.Dir(saved[0])) {
		t.Errorf("saved %v and said %q", saved, stderr)
	}
}

func TestRunJSONIsTheSavedSummaryAndIsNeverOverwritten(t *testing.T) {
	file, folder := scenarioFile(t, briefRun+"expect: [mtp_ms.max < 1]\n"), t.TempDir()
	code, stdout, stderr := vremu(t, "run", file, "--json", "--out", folder, "--seed", "7", "--scheme", "none")
	var summary result.Summary
	if err := json.Unmarshal([]byte(stdout), &summary); err != nil || summary.Seed != 7 || summary.Scheme != "none" ||
		code != exitFailed || !strings.Contains(stderr, "expect: line was missed") {
		t.Fatalf("exit %d, %v:\n%s%s", code, err, stdout, stderr)
	}
	code, _, stderr = vremu(t, "run", file, "--out", folder)
	if saved, _ := os.ReadFile(filepath.Join(folder, result.SummaryFile)); code != exitBadInput || string(saved) != stdout {
		t.Errorf("a second run exited with %d: %s", code, stderr)
	}
}

func TestVerdict(t *testing.T) {
	for _, test := range []struct {
		summary result.Summary
		strict  bool
		fails   bool
	}{
		{result.Summary{}, false, false},
		{result.Summary{}, true, true},
		{result.Summary{Fidelity: result.Fidelity{Valid: true}}, true, false},
		{result.Summary{Partial: true}, false, true},
		{result.Summary{Requests: result.Requests{Issued: 2, Failed: 2}}, false, true},
	} {
		if err := verdict(&test.summary, test.strict); (err != nil) != test.fails {
			t.Errorf("%+v gave %v", test, err)
		}
	}
}
