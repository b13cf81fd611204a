package cli

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestExportListsEveryTileOfEveryViewport(t *testing.T) {
	folder, exported := filepath.Join(t.TempDir(), "run"), filepath.Join(t.TempDir(), "trace.csv")
	file := scenarioFile(t, "version: 1\nengine: model\nduration: 3s\ncontent: {kind: tiles, payload: sized, size: 5kB}\n")
	if code, _, stderr := vremu(t, "run", file, "--out", folder); code != exitDone {
		t.Fatal(stderr)
	}
	saved, _ := os.ReadFile(filepath.Join(folder, "requests.csv"))
	rows, _ := csv.NewReader(bytes.NewReader(saved)).ReadAll()
	tiles := 0
	for _, row := range rows[1:] {
		if count, _ := strconv.Atoi(row[slices.Index(rows[0], "tiles")]); row[slices.Index(rows[0], "cell")] == "cell2" {
			tiles += count
		}
	}
	code, _, stderr := vremu(t, "export", folder, "--cell", "cell2", "--out", exported)
	if text, _ := os.ReadFile(exported); code != exitDone || tiles == 0 || strings.Count(string(text), ",5000\n") != tiles {
		t.Errorf("exit %d, and %d tiles were asked for: %s", code, tiles, stderr)
	}
	if code, _, _ := vremu(t, "export", folder, "--out", exported); code != exitBadInput {
		t.Errorf("exporting over a file exited with %d", code)
	}
}
