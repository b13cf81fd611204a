package compat

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// These tests use the files that release a07acc6 wrote. The wanted values are those that it gave. None rests on the
// built-in profile or on the size of a newly encoded picture, which a release may improve.

// leaves lists each value of a YAML or JSON text with its path.
func leaves(t *testing.T, text string) string {
	t.Helper()
	var root yaml.Node
	must(t, yaml.Unmarshal([]byte(text), &root))
	var lines strings.Builder
	var visit func(path string, node *yaml.Node)
	visit = func(path string, node *yaml.Node) {
		if node.Kind == yaml.ScalarNode {
			fmt.Fprintf(&lines, "%s: %s\n", path, node.Value)
		}
		for i, child := range node.Content {
			if node.Kind != yaml.MappingNode {
				visit(fmt.Sprintf("%s[%d]", path, i), child)
			} else if i%2 == 1 {
				visit(path+"."+node.Content[i-1].Value, child)
			}
		}
	}
	visit("", root.Content[0])
	return lines.String()
}

func expectAllOf(t *testing.T, path, today string) {
	t.Helper()
	if lost := missingLines(leaves(t, read(t, path)), leaves(t, today)); len(lost) > 0 {
		t.Errorf("%s is not read whole:\n%s", path, strings.Join(lost, "\n"))
	}
}

func expectTexts(t *testing.T, what, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", what, want)
		}
	}
}

func summaryOf(t *testing.T, text string) (summary result.Summary) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &summary))
	return summary
}

// requestsOf lists who asked for what and when, in a fixed order.
func requestsOf(t *testing.T, folder string) (requests []string) {
	t.Helper()
	columns := readTable(t, folder+"/requests.csv")
	for i, ue := range columns["ue"] {
		requests = append(requests, fmt.Sprintln(ue, columns["sequence"][i], columns["column"][i], columns["due_ms"][i], columns["status"][i]))
	}
	slices.Sort(requests)
	return requests
}

func TestReleasedScenarioKeepsItsMeaning(t *testing.T) {
	inStoredFiles(t)
	expectAllOf(t, "long.yaml", vremu(t, "show long.yaml"))
	expectAllOf(t, "long.yaml", vremu(t, "show short.yaml"))
}

func TestReleasedRunIsReportedAndRerun(t *testing.T) {
	inStoredFiles(t)
	stored := summaryOf(t, read(t, "run/summary.json"))
	written, err := stored.JSON()
	must(t, err)
	expectAllOf(t, "run/summary.json", string(written))

	vremu(t, "report run")
	expectTexts(t, "the report", read(t, "run/report.html"), "vs-lfu", "86.2%", "10.3", "55.2", "94.1")
	vremu(t, "export run --out trace.csv")
	if lines := strings.Count(read(t, "trace.csv"), "\n"); lines != 1+29 {
		t.Errorf("the export has %d lines", lines)
	}

	for _, engine := range []string{"emu", "model"} {
		vremu(t, "run run/scenario.yaml --engine "+engine+" --out "+engine)
		if got, want := requestsOf(t, engine), requestsOf(t, "run"); !slices.Equal(got, want) {
			t.Errorf("%s made the requests\n%s\nwant\n%s", engine, got, want)
		}
	}
}

func TestReleasedSweepIsReportedAndResumed(t *testing.T) {
	inStoredFiles(t)
	vremu(t, "report sweep")
	expectTexts(t, "the report", read(t, "sweep/report.html"), "PARTIAL", "Does a larger cell cache help?", "98.8")

	kept := read(t, "sweep/runs/000003/summary.json")
	vremu(t, "sweep sweep.yaml --out sweep")
	if read(t, "sweep/runs/000003/summary.json") != kept {
		t.Error("a finished run was made again")
	}
	runs := readTable(t, "sweep/runs.csv")
	for column, want := range map[string][]string{
		"status":          slices.Repeat([]string{"counted"}, 6),
		"requests.issued": {"19789", "19789", "19624", "19624", "19868", "19868"},
		"hit_ratio":       {"0.9805952802061751", "0.9877204507554702", "0.9803302079086832"},
	} {
		if got := runs[column]; len(got) != 6 || !slices.Equal(got[:len(want)], want) {
			t.Errorf("%s is %q, want %q", column, got, want)
		}
	}
	results, err := sweep.Load("sweep")
	must(t, err)
	if mean, _ := results.Mean("near", sweep.Setting{0}, "requests.issued"); mean.N != 3 || math.Abs(mean.Mean-(19789+19624+19868)/3.0) > 1e-6 {
		t.Errorf("the mean over old and new runs is %+v", mean)
	}
}

func TestReleasedProfileGivesItsCosts(t *testing.T) {
	inStoredFiles(t)
	profile, err := calibration.Load("profile.json")
	must(t, err)
	written, err := profile.JSON()
	must(t, err)
	expectAllOf(t, "profile.json", string(written))

	summary := summaryOf(t, vremu(t, "run long.yaml --engine model --set compute.profile=profile.json --json --out new"))
	columns := readTable(t, "new/requests.csv")
	i := slices.Index(columns["outcome"], "synthesis")
	if i < 0 {
		t.Fatal("nothing was synthesised")
	}
	got := fmt.Sprintf("%s: made in %s ms, decoded in %s ms", summary.Profile, columns["compute_ms"][i], columns["decode_ms"][i])
	if want := "stored (AMD EPYC, 2026-12-21): made in 0.607 ms, decoded in 0.544 ms"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestReleasedIngestedFolderIsDecodedAndServed(t *testing.T) {
	inStoredFiles(t)
	info, err := media.ReadSource("ingested")
	must(t, err)
	if info.Rows != 1 || info.Columns != 2 || info.Layers != 2 || info.Segments != 2 || info.SegmentDuration != time.Second {
		t.Errorf("the manifest is read as %+v", info)
	}
	config := media.Config{
		Catalogue: content.Catalogue{Kind: content.Ladder, Videos: 1, Segments: 2, Rows: 1, Columns: 1, Levels: info.Ladder},
		Source:    "ingested", Quality: info.Quality, Pool: 2,
	}
	library, err := media.NewLibrary(t.Context(), config, nil)
	must(t, err)
	workspace := media.NewWorkspace(config)
	defer workspace.Close()
	for item, want := range map[content.Item]float64{{}: 51.2, {Level: 1}: 51.11, {Segment: 1}: 50.92, {Segment: 1, Level: 1}: 50.48} {
		picture, err := workspace.Decode(library.Payload(item))
		must(t, err)
		// Decoders of JPEG may differ in their rounding.
		if got := media.PSNR(picture, library.Truth(item)); math.Abs(got-want) > 0.5 {
			t.Errorf("%+v has %.2f dB, want %.2f", item, got, want)
		}
	}

	// The run decodes the stored tiles of both layers, and a request fails if it cannot.
	const small = " --set content.source=ingested --set content.viewport=32x32 --set duration=500ms --set workload.timeout=60s"
	summary := summaryOf(t, vremu(t, "run tiles --json --out new"+small))
	if summary.Requests.Issued != 14 || summary.Requests.Completed != 14 {
		t.Errorf("the requests are %+v", summary.Requests)
	}
}
