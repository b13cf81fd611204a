package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAReportThatFailsLosesNoResultAndCanBeMadeLater(t *testing.T) {
	file := scenarioFile(t, "version: 1\nengine: model\nduration: 2s\ncontent: {views: 1x3, frame: 32x32, pool: 1}\n")
	folder := t.TempDir()
	obstacle, page := filepath.Join(folder, "plots"), filepath.Join(folder, "report.html")
	if err := os.WriteFile(obstacle, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if code, _, stderr := vremu(t, "report", folder); code != exitBadInput || !strings.Contains(stderr, "holds neither") {
		t.Errorf("with no result: exit %d, %s", code, stderr)
	}
	if code, _, stderr := vremu(t, "run", file, "--out", folder); code != exitDone || !strings.Contains(stderr, "its report is not") {
		t.Errorf("with plots blocked: exit %d, %s", code, stderr)
	}
	if code, _, stderr := vremu(t, "report", folder); code != exitFailed {
		t.Errorf("with plots still blocked: exit %d, %s", code, stderr)
	}
	if err := os.Remove(obstacle); err != nil {
		t.Fatal(err)
	}
	code, stdout, stderr := vremu(t, "report", folder)
	html, _ := os.ReadFile(page)
	for _, want := range []string{"MODELLED", "plots/map.svg", "plots/mtp-over-time.svg"} {
		if code != exitDone || stdout != page+"\n" || !strings.Contains(string(html), want) {
			t.Errorf("exit %d, %s%s, and the page may lack %q", code, stdout, stderr, want)
		}
	}
}
