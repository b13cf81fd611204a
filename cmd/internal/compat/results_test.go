package compat

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/reproduce"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

func TestReleasedResultFields(t *testing.T) {
	lines := slices.Concat(
		JSONFields[result.Summary]("summary.json"),
		JSONFields[sweep.Definition]("the definition in sweep.json"),
		JSONFields[reproduce.Table]("claims.json"),
		JSONFields[calibration.Profile]("calibrate"),
		JSONFields[emu.Checkup]("doctor"),
		JSONFields[emu.LabStatus]("lab status"),
	)
	for _, outcome := range result.Outcomes() {
		lines = append(lines, "summary.json: .outcomes has "+string(outcome))
	}
	releases.GuardList(t, "result-fields.txt", lines)
}

// A score's figures and a scheme's are named only as they run.
func TestReleasedFigures(t *testing.T) {
	var lines []string
	for _, name := range []string{"cran", "multiview", "raven", "multicell", "smallcell"} {
		s, err := scenario.Load(name, scenario.Options{Set: []string{"engine=model", "duration=2s", "warmup=0s"}})
		must(t, err)
		summary, err := emu.Run(t.Context(), s)
		must(t, err)
		for figure := range summary.Score {
			lines = append(lines, name+": score."+figure)
		}
		for figure := range summary.SchemeFigures {
			lines = append(lines, name+": scheme_figures."+figure)
		}
	}
	releases.GuardList(t, "figures.txt", lines)
}

func TestReleasedColumns(t *testing.T) {
	inStoredFiles(t)
	vremu(t, "run long.yaml --out new")
	vremu(t, "export new --out export.csv")
	vremu(t, "sweep long.yaml --engine model --schemes lru,lfu --seeds 2 --out grid")
	var lines []string
	for file, path := range map[string]string{
		"requests.csv": "new/requests.csv", "export": "export.csv", "runs.csv": "grid/runs.csv", "means.csv": "grid/means.csv",
	} {
		for name, cells := range readTable(t, path) {
			lines = append(lines, fmt.Sprintf("%s: %s holds %s", file, name, kindOfCells(name, cells)))
		}
	}
	releases.GuardList(t, "columns.txt", lines)
}

// kindOfCells calls a column text unless it has only numbers or only booleans. A host's name may be a number.
func kindOfCells(name string, cells []string) string {
	cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	isText := func(cell string) bool {
		_, err := strconv.ParseFloat(cell, 64)
		return err != nil
	}
	switch {
	case len(cells) == 0 || name == "host":
		return "text"
	case !slices.ContainsFunc(cells, func(cell string) bool { return cell != "true" && cell != "false" }):
		return "booleans"
	case !slices.ContainsFunc(cells, isText):
		return "numbers"
	}
	return "text"
}

func TestReleasedExitCodes(t *testing.T) {
	inStoredFiles(t)
	must(t, os.WriteFile("bad.yaml", []byte("version: 1\ncolour: red\n"), 0o600))
	var lines []string
	for _, line := range []string{
		"--help", "version", "validate long.yaml", "run long.yaml --engine model --out new",
		"run long.yaml --engine model --set expect=[hit_ratio>1] --out missed",
		"run long.yaml --engine model --set workload.timeout=1ms --out failed",
		"export run --out missing/trace.csv",
		"nonsense", "run --nonsense", "run --seed x", "validate", "validate bad.yaml", "validate missing.yaml",
		"run long.yaml --out run", "report missing", "inspect bad.yaml", "ingest bad.yaml --out clip",
		"sweep sweep.yaml --out run", "sweep quickstart --out sweep", "reproduce nonsense --out papers",
	} {
		command, _ := startVremu(t, line)
		_ = command.Wait() // its exit code is the result
		lines = append(lines, fmt.Sprintf("vremu %s: %d", line, command.ProcessState.ExitCode()))
	}
	command, await := startVremu(t, "run long.yaml --set duration=2min --out interrupted")
	await("measuring")
	must(t, command.Process.Signal(os.Interrupt))
	_ = command.Wait()
	lines = append(lines, fmt.Sprintf("vremu run, after SIGINT: %d", command.ProcessState.ExitCode()))
	releases.GuardList(t, "exit-codes.txt", lines)
}
