package cli

import (
	"bytes"
	"cmp"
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

func TestARunsTableSurvivesASpreadsheetOrIsRefused(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "run")
	file := scenarioFile(t, "version: 1\nengine: model\nduration: 3s\ncontent: {payload: sized, size: 5kB}\n")
	if code, _, stderr := vremu(t, "run", file, "--out", folder); code != exitDone {
		t.Fatal(stderr)
	}
	read := func(path string) string {
		text, _ := os.ReadFile(path)
		return string(text)
	}
	table, page := filepath.Join(folder, "requests.csv"), filepath.Join(folder, "report.html")
	saved, wantPage := read(table), read(page)
	export := func(text string) string {
		exported := filepath.Join(t.TempDir(), "trace.csv")
		if err := os.WriteFile(table, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, _, stderr := vremu(t, "export", folder, "--cell", "cell1", "--out", exported)
		return cmp.Or(read(exported), stderr)
	}
	want := export(saved)
	if got := export("\uFEFFMy run\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(strings.ToUpper(saved))); got != want {
		t.Errorf("got %.200s", got)
	}
	if code, _, stderr := vremu(t, "report", folder); code != exitDone || read(page) != wantPage {
		t.Errorf("the report differs: exit %d, %s", code, stderr)
	}
	for text, want := range map[string]string{
		strings.ReplaceAll(saved, ".", ""):                    "in a run of 3s",
		saved[:strings.LastIndex(saved[:len(saved)-1], "\n")]: "and summary.json counts",
	} {
		if got := export(text); !strings.Contains(got, want) {
			t.Errorf("got %.200s, want %q", got, want)
		}
	}
}
