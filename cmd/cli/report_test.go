package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// obstructOnceSaved is a run's standard error. It creates a file when the run says that it is saved, since a run refuses
// a folder that holds the obstacle from the start.
type obstructOnceSaved struct {
	obstacle string
	text     strings.Builder
}

func (o *obstructOnceSaved) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), "Saved in") {
		if err := os.WriteFile(o.obstacle, nil, 0o600); err != nil {
			return 0, err
		}
	}
	return o.text.Write(line)
}

func TestAReportThatFailsLosesNoResultAndCanBeMadeLater(t *testing.T) {
	file := scenarioFile(t, "version: 1\nengine: model\nduration: 2s\ncontent: {views: 1x3, frame: 32x32, pool: 1}\n")
	folder := t.TempDir()
	obstacle, page := filepath.Join(folder, "plots"), filepath.Join(folder, "report.html")
	if code, _, stderr := vremu(t, "report", folder); code != exitBadInput || !strings.Contains(stderr, "holds neither") {
		t.Errorf("with no result: exit %d, %s", code, stderr)
	}
	said := &obstructOnceSaved{obstacle: obstacle}
	if code := execute(t.Context(), []string{"run", file, "--out", folder}, io.Discard, said); code != exitDone ||
		!strings.Contains(said.text.String(), "its report is not") {
		t.Errorf("with plots blocked: exit %d, %s", code, &said.text)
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
