package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

var meanMTP = sweep.Metric{Field: "mtp_ms.mean", Title: "Mean MTP", Unit: "ms", Better: sweep.Lower}

// studyOf gives schemes a, b, c and so on these mean MTPs, seed by seed, at every setting. 0 is an invalid run.
func studyOf(axes []sweep.Axis, values ...[]float64) study {
	d := &sweep.Definition{
		Name: hostile, Vary: axes, Seeds: sweep.Seeds{Count: len(values[0])}, Metrics: []sweep.Metric{meanMTP}, Baseline: "a",
	}
	for i := range values {
		d.Schemes = append(d.Schemes, sweep.Scheme{Label: string(rune('a' + i))})
	}
	s := study{&sweep.Results{Definition: d}}
	for seed := range d.Seeds.Count {
		for _, at := range d.Settings() {
			for i, scheme := range d.Schemes {
				trial := sweep.Trial{Scheme: scheme.Label, At: at, Status: sweep.Counted, Summary: &result.Summary{
					Engine: "emu", Requests: result.Requests{Issued: 10, Failed: 1},
					Latency: result.Latency{MTP: &result.Distribution{Mean: result.Milliseconds(values[i][seed])}},
				}}
				if values[i][seed] == 0 {
					trial.Status = sweep.Invalid
				}
				s.Trials = append(s.Trials, trial)
			}
		}
	}
	return s
}

func TestRankingSaysWhenADifferenceIsWithinItsInterval(t *testing.T) {
	// The intervals of a and b overlap widely, but b is 1 ms ahead at every seed. t(0.975, 2) is 4.303.
	a, b, c := []float64{11, 21, 31}, []float64{10, 20.1, 29.9}, []float64{12, 20, 34}
	s := studyOf(nil, a, b, c, []float64{0, 0, 0})
	var got []string
	for _, row := range s.rankingTable(s.measure(meanMTP)).Rows {
		got = append(got, strings.Join(row, "|"))
	}
	if want := []string{
		"1=|b|20 ± 25|3|-1.00 ± 0.25: better|-1.00 ± 0.25: better|10.0%",
		"2|a|21 ± 25|3|-1.0 ± 5.0: within the interval||10.0%",
		"1=|c|22 ± 28|3|no pairs|+1.0 ± 5.0: within the interval|10.0%",
		"n/a|d|n/a|0||no pairs|n/a",
	}; !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	higher := meanMTP
	higher.Better = sweep.Higher
	for i, test := range []struct {
		study
		sweep.Metric
		want string
	}{
		{studyOf(nil, a, b), meanMTP, "b leads"},
		{studyOf(nil, a, b), higher, "a leads"},
		{studyOf([]sweep.Axis{sweep.NewAxis("x", "1", "2")}, a, b), meanMTP, "b leads at all 2 settings"},
		{studyOf(nil, a, b, c), meanMTP, "no clear leader"},
		{studyOf(nil, a, a), meanMTP, "no clear leader"},
		{studyOf(nil, a[:1], b[:1]), meanMTP, "no clear leader"},
		{studyOf(nil, a, []float64{0, 0, 0}), meanMTP, "no clear leader"},
	} {
		if got := test.leadership(test.measure(test.Metric)); got != test.want {
			t.Errorf("case %d: %q, want %q", i, got, test.want)
		}
	}
}

func TestSweepPlotsCarryTheirBasis(t *testing.T) {
	for want, axes := range map[string][]sweep.Axis{
		"a b":                   nil,
		"cache (MB), log scale": {sweep.NewAxis("cache", "1MB", "1GB", "10MB")},
		"at delay = 2ms":        {sweep.NewAxis("kind", hostile, "\x00"), sweep.NewAxis("delay", "1ms", "2ms")},
	} {
		s := studyOf(axes, []float64{10, 12}, []float64{20, 0})
		plots, err := SweepPlots(s.Results, meanMTP, sweep.Metric{Field: "player.qoe"})
		must(t, err)
		if len(plots) != max(len(axes), 1) {
			t.Fatalf("%d plots for %d axes", len(plots), len(axes))
		}
		wantAll(t, svgText(t, plots[len(plots)-1].SVG), want, "Mean MTP (ms)", "MEASURED", "95% confidence", "INVALID",
			"Completed requests only", hostile)
	}
	s := studyOf(nil, []float64{1}, []float64{2})
	s.Trials[1].Summary.Engine = "model"
	wantAll(t, s.basis(s.Trials).String(), "MIXED")
}

// savedSweep runs a small sweep on the model.
func savedSweep(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	_, err := sweep.Run(t.Context(), &sweep.Definition{
		Name: "delays", Description: hostile, Scenario: "quickstart", Engine: scenario.Model, Seeds: sweep.Seeds{Count: 3, First: 1},
		Set:     []string{"duration=2s", "content={videos: 1, segments: 1, views: 1x3, frame: 32x32, pool: 1}"},
		Schemes: []sweep.Scheme{{Name: "none"}, {Name: "lru", Label: hostile}},
		Vary:    []sweep.Axis{sweep.NewAxis("links.backhaul.delay", "30ms", "60ms")},
		Metrics: []sweep.Metric{{Field: "mtp_ms.mean"}},
	}, folder, sweep.Options{})
	must(t, err)
	return folder
}

func TestSweepPage(t *testing.T) {
	folder := savedSweep(t)
	wantAll(t, written(t, folder), "leads at all 2 settings", "12 of 12 runs valid", "the 20 ms budget", "; 0 failed and 0 cancelled of")
	texts := plotTexts(t, folder)
	wantAll(t, texts["mtp_ms-mean"], "MODELLED", "links.backhaul.delay (ms)", hostile)
	wantAll(t, texts["difference.mtp_ms-mean"], "MODELLED", "paired difference from none")

	must(t, os.RemoveAll(filepath.Join(folder, "runs", "000012")))
	wantAll(t, written(t, folder), "PARTIAL: 1 of 12 runs", "runs/000012")
	wantAll(t, plotTexts(t, folder)["mtp_ms-mean"], "Left out, of 12 runs: 1 PENDING")
	must(t, os.RemoveAll(filepath.Join(folder, "runs")))
	wantAll(t, written(t, folder), "PARTIAL: 12 of 12 runs", "No run has finished", "<td>n/a</td>")
}
