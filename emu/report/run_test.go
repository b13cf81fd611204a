package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

// hostile would run, or fetch from the test's own server, if it were ever markup.
const hostile = `"'><img src=x onerror=top.ran=1>&é`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func served(outcome result.Outcome, mtp time.Duration) result.Record {
	return result.Record{Status: result.Completed, Outcome: outcome, MTP: mtp, Stages: result.Stages[time.Duration]{Fetch: mtp}}
}

// fiveRequests has two within the budget, one of them exactly on it, and one each late, failed and cancelled.
var fiveRequests = []result.Record{
	served(result.CellHit, 8*time.Millisecond), served(result.CellHit, 20*time.Millisecond),
	served(result.FromOrigin, 20001*time.Microsecond), {Status: result.Failed, Error: hostile + "\n\x00"}, {Status: result.Cancelled},
}

// savedRun saves records, spread over 10 s, as a run whose every name is hostile.
func savedRun(t *testing.T, records []result.Record, change func(*result.Summary)) string {
	t.Helper()
	path := t.TempDir()
	folder, err := result.Create(path, fmt.Appendf(nil, "description: %q\nnodes:\n"+
		"- {name: cell1, role: cell, position: [0m, 0m], radio: {radius: 1km}}\n- {name: ue1, role: ue, position: [-5m, 0m]}\n",
		hostile+"</p><script>top.ran=1</script>"+strings.Repeat("W", 200)))
	must(t, err)
	tally := result.NewTally(20 * time.Millisecond)
	for i, record := range records {
		record.Due = 10 * time.Second * time.Duration(i) / time.Duration(len(records))
		tally.Add(&record)
		must(t, folder.Add(&record))
	}
	summary := &result.Summary{
		Format: result.Format, Engine: "emu", Scenario: hostile, Scheme: hostile, Seconds: 10, Fidelity: result.Fidelity{Valid: true},
		UEs:       []result.UE{{Name: "ue1", Cell: "cell1", Position: [2]unit.Metres{30, 40}}},
		Links:     []result.Link{{From: hostile, To: "\x01\xff", Utilisation: 0.5}},
		Nodes:     []result.Node{{Name: hostile, Role: "cell"}},
		Events:    []result.Event{{At: 5000, Text: hostile}},
		Handovers: []result.Handover{{At: 2000, UE: hostile}},
	}
	tally.Fill(summary)
	if change != nil {
		change(summary)
	}
	must(t, folder.AddFrame("0001000ms-"+hostile, image.NewGray(image.Rect(0, 0, 16, 16))))
	must(t, folder.Finish(summary))
	return path
}

func written(t *testing.T, folder string) (html string) {
	t.Helper()
	must(t, Write(folder))
	data, err := os.ReadFile(filepath.Join(folder, PageFile))
	must(t, err)
	return string(data)
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %.1500q", want, text)
		}
	}
}

// svgText returns the words of a plot, which must be well-formed and hold only shapes and text.
func svgText(t *testing.T, svg []byte) string {
	t.Helper()
	var words []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the plot has an element %s", token.Name.Local)
			}
		case xml.CharData:
			words = append(words, strings.Fields(string(token))...)
		}
	}
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("the plot has a place that is no number")
	}
	return strings.Join(words, " ")
}

func plotTexts(t *testing.T, folder string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	paths, _ := filepath.Glob(filepath.Join(folder, PlotsFolder, "*.svg"))
	for _, path := range paths {
		svg, err := os.ReadFile(path)
		must(t, err)
		path = strings.TrimSuffix(path, ".svg")
		texts[filepath.Base(path)] = svgText(t, svg)
		if pdf, _ := os.ReadFile(path + ".pdf"); !bytes.HasPrefix(pdf, []byte("%PDF-")) {
			t.Errorf("%s has no PDF", path)
		}
	}
	return texts
}

func TestVerdictComesFirstAndIsOnEveryPlot(t *testing.T) {
	folder := savedRun(t, fiveRequests, func(s *result.Summary) {
		s.Partial, s.Fidelity = true, result.Fidelity{Reasons: []string{"the host was busy"}}
		s.Basis = []string{"calibrated: compute"}
	})
	verdict, rest, _ := strings.Cut(written(t, folder), "<nav>")
	_, verdict, _ = strings.Cut(verdict, "<main>")
	wantAll(t, verdict, "40.0% of requests met the 20 ms budget", "<b>2</b> in time", "<b>1</b> late", "<b>1</b> failed",
		"<b>1</b> cancelled", "INVALID", "the host was busy", "PARTIAL", "with calibrated compute")
	wantAll(t, rest, "data:image/png;base64,")
	texts := plotTexts(t, folder)
	for name, want := range map[string]string{
		"mtp-distribution": "origin fetch (1)", "mtp-percentiles": "1 failed and 1 cancelled of 5", "stages": "cell hit, 14.0 ms", "map": "MODELLED positions",
		"mtp-over-time": "1 event 1 handover", "ue-rates": "(Mbit/s)", "link-load": "50.0%", "processor-load": "(%)",
	} {
		wantAll(t, texts[name], want, "INVALID", "PARTIAL", hostile)
		if name != "map" {
			wantAll(t, texts[name], "MEASURED", "CALIBRATED")
		}
	}
}

func TestNullIsNeverZero(t *testing.T) {
	p, err := readPage(savedRun(t, nil, nil))
	must(t, err)
	wantAll(t, p.Cards[0].Headline, "No verdict")
	folder := savedRun(t, slices.Repeat([]result.Record{{Status: result.Failed}}, 40), func(s *result.Summary) { s.Engine = "model" })
	wantAll(t, written(t, folder), "0.0% of requests met", "Median MTP of completed</dt><dd>n/a", "No request completed")
	wantAll(t, plotTexts(t, folder)["mtp-over-time"], "40 failed or cancelled", "MODELLED")
	for share, want := range map[unit.Fraction]string{0: "0.0%", 1e-6: "<0.1%", 0.99999: ">99.9%", 1: "100.0%"} {
		if got := percent(&share); got != want {
			t.Errorf("%v is shown as %s, want %s", float64(share), got, want)
		}
	}
}

func digestOf(t *testing.T, records []result.Record) (*digest, *result.Summary) {
	t.Helper()
	folder := savedRun(t, records, nil)
	summary, err := readSummary(folder)
	must(t, err)
	d, err := readRequests(folder, summary)
	must(t, err)
	return d, summary
}

func TestDistributionIsExactAtTheBudgetAndCountsFailures(t *testing.T) {
	d, _ := digestOf(t, fiveRequests)
	curve := d.cumulative(&d.all, d.issued)
	if !slices.Contains(curve, chart.Point{X: 20, Y: 40}) || curve[len(curve)-1].Y != 60 || curve[len(curve)-1].X <= 20 {
		t.Errorf("the curve is %v", curve)
	}
}

func TestLongRunIsBinnedAndAgreesWithItsSummary(t *testing.T) {
	draws, records := rand.New(rand.NewPCG(1, 2)), make([]result.Record, 20_000)
	for i := range records {
		records[i] = served(result.CoreHit, time.Duration(5000+30_000*draws.ExpFloat64())*time.Microsecond)
	}
	d, summary := digestOf(t, records)
	for rank, exact := range map[float64]result.Milliseconds{50: summary.MTP.P50, 95: summary.MTP.P95, 99: summary.MTP.P99} {
		if ratio := d.top(d.all.percentile(rank)) / float64(exact); ratio < 1 || ratio > 1.006 {
			t.Errorf("p%v is %v times the exact one", rank, ratio)
		}
	}
	within := 0
	for i, w := range d.windows {
		within += w.within
		if math.Abs(float64(w.issued-200)) > 1 {
			t.Errorf("window %d has %d requests", i, w.issued)
		}
	}
	if want := math.Round(20_000 * float64(*summary.WithinBudget)); float64(within) != want || d.dots != nil || len(d.all.bins) > 800 {
		t.Errorf("%d within the budget, want %v; kept %d series of dots and %d bins", within, want, len(d.dots), len(d.all.bins))
	}
}

func edit(t *testing.T, path string, change func(string) string) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, []byte(change(string(data))), 0o600))
}

func TestPageSaysWhatItCannotDraw(t *testing.T) {
	for want, change := range map[string]func(string) string{
		"the folder has no requests.csv": nil,
		"does not hold the 5 requests":   func(s string) string { return s[:strings.LastIndex(s[:len(s)-1], "\n")] },
		`requests.csv:2: column 20`:      func(s string) string { return strings.Replace(s, ",8.000", ",NaN", 1) },
		`there is no column "due_ms"`:    func(s string) string { return strings.Replace(s, "due_ms", "due", 1) },
		"a spreadsheet may have changed": func(s string) string { return strings.Replace(s, ",8.000", ",8000", 1) },
		"the file is empty":              func(string) string { return "" },
	} {
		folder := savedRun(t, fiveRequests, nil)
		must(t, os.Remove(filepath.Join(folder, result.ScenarioFile)))
		if path := filepath.Join(folder, result.RequestsFile); change == nil {
			must(t, os.Remove(path))
		} else {
			edit(t, path, change)
		}
		p, err := readPage(folder)
		must(t, err)
		var said []string
		for _, s := range p.Sections {
			said = append(said, s.Notes...)
			for _, d := range s.Plots {
				said = append(said, d.Name)
			}
		}
		wantAll(t, strings.Join(said, "\n"), want, "The map cannot be drawn", "mtp-percentiles\nstages")
		if slices.Contains(said, "mtp-distribution") || slices.Contains(said, "mtp-over-time") {
			t.Errorf("%s, and yet: %q", want, said)
		}
	}
}

func TestRefusals(t *testing.T) {
	summary := func(change func(string) string) string {
		folder := savedRun(t, fiveRequests, nil)
		edit(t, filepath.Join(folder, result.SummaryFile), change)
		return folder
	}
	killed, newerSweep := savedRun(t, fiveRequests, nil), t.TempDir()
	must(t, os.Remove(filepath.Join(killed, result.SummaryFile)))
	must(t, os.WriteFile(filepath.Join(newerSweep, "sweep.json"), []byte(`{"format": 77}`), 0o600))
	newer := strconv.Itoa(result.Format + 1)
	for want, folder := range map[string]string{
		"the run was killed":      killed,
		"no such folder":          filepath.Join(killed, "other"),
		"not a folder":            filepath.Join(killed, result.RequestsFile),
		"holds neither":           t.TempDir(),
		"format version 77":       newerSweep,
		"format version " + newer: summary(func(string) string { return `{"seed": "x", "format": ` + newer + `}` }),
		"not a run's summary":     summary(func(s string) string { return s[:len(s)/2] }),
		"lacks format":            summary(func(string) string { return "{}" }),
	} {
		err := Write(folder)
		if _, isInput := errors.AsType[*textfile.Error](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(filepath.Join(folder, PageFile)); err == nil {
			t.Errorf("%s, and yet there is a page", want)
		}
	}
}
