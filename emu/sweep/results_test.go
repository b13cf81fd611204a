package sweep

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/vremu/vremu/emu/result"
)

// Student's data on two sleeping drugs, and the intervals that R's t.test gives for them.
func TestIntervalsMatchStudentsSleepData(t *testing.T) {
	first := []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2}
	second := []float64{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4}
	mean, _ := meanOf(first)
	difference, _ := differenceOf(first, second)
	want := []Estimate{{10, 0.75, &Interval{-0.5297804, 2.0297804}}, {10, -1.58, &Interval{-2.4598858, -0.7001142}}}
	if diff := cmp.Diff(want, []Estimate{mean, difference}, cmpopts.EquateApprox(0, 1e-6)); diff != "" {
		t.Error(diff)
	}
	if ratio, _ := ratioOf(second, first); ratio.Interval != nil {
		t.Errorf("a divisor that may be zero gave %v", ratio.Interval)
	}
	if _, present := ratioOf([]float64{1}, []float64{0}); present {
		t.Error("divided by zero")
	}
}

func TestRatioIntervalsCoverTheTruth(t *testing.T) {
	const rounds = 4000
	random, covered := rand.New(rand.NewPCG(1, 2)), 0.0
	for range rounds {
		var a, b []float64
		for range 4 {
			common := 10 * random.NormFloat64()
			a, b = append(a, 60+common+3*random.NormFloat64()), append(b, 100+common+3*random.NormFloat64())
		}
		if ratio, _ := ratioOf(a, b); ratio.Interval.Low <= 0.6 && 0.6 <= ratio.Interval.High {
			covered++
		}
	}
	if math.Abs(covered/rounds-0.95) > 3*math.Sqrt(0.95*0.05/rounds) {
		t.Errorf("covered %v", covered/rounds)
	}
}

// The folder is written here as text, so this test also pins format 1.
func TestOnlyCountedRunsEnterTheMeans(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, ManifestFile), `{"format": 1, "definition": {"scenario": "gone.yaml", "baseline": "a",
		"schemes": [{"name": "retired", "label": "a"}, {"name": "lru", "label": "=b,\"c\""}], "seeds": {"count": 4, "first": 1},
		"vary": [{"name": "@axis", "values": [{"label": "-5dB"}]}], "metrics": [{"field": "hit_ratio"}, {"field": "mtp_ms.p50"}]}}`)
	for number, fields := range map[int]string{
		1: `"hit_ratio": 0.5, "mtp_ms": {"p50": 8}`, 2: `"hit_ratio": 0.25, "mtp_ms": null`,
		3: `"hit_ratio": 0.5, "mtp_ms": null`, 4: `"hit_ratio": 1, "fidelity": {"valid": false, "reasons": ["late"]}`,
		5: `"hit_ratio": 1, "partial": true`, 6: `"hit_ratio": 0.25`,
	} {
		write(t, filepath.Join(folder, runFolder(number), result.SummaryFile),
			`{"format": 1, "engine": "emu", "host": {"name": "n1"}, "fidelity": {"valid": true}, `+fields+"}")
	}
	write(t, filepath.Join(folder, "runs/000007/error.txt"), "+broke\n")
	results := must(Load(folder))
	var leftOut []string
	for _, trial := range results.LeftOut() {
		leftOut = append(leftOut, string(trial.Status)+": "+trial.Reason)
	}
	if diff := cmp.Diff([]string{"invalid: late", "partial: it was interrupted", "failed: +broke",
		"pending: it has not been run"}, leftOut); diff != "" {
		t.Error(diff)
	}
	if err := results.writeTables(folder); err != nil {
		t.Fatal(err)
	}
	want := `scheme,'@axis,metric,unit,n,mean,low,high,baseline,pairs,difference,difference_low,difference_high,ratio,ratio_low,ratio_high
a,'-5dB,hit_ratio,,2,0.5,0.5,0.5,,,,,,,,
a,'-5dB,mtp_ms.p50,,1,8,,,,,,,,,,
"'=b,""c""",'-5dB,hit_ratio,,2,0.25,0.25,0.25,a,1,-0.25,,,0.5,,
"'=b,""c""",'-5dB,mtp_ms.p50,,0,,,,a,0,,,,,,
`
	if diff := cmp.Diff(want, read(folder, MeansFile)); diff != "" {
		t.Error(diff)
	}
	rows := must(csv.NewReader(strings.NewReader(read(folder, RunsFile))).ReadAll())
	for i, want := range map[int]string{
		0: "run|scheme|'@axis|seed|status|reason|ran_on|host|version|folder|hit_ratio|mtp_ms.p50",
		3: "3|a|'-5dB|2|counted||emu|n1||runs/000003|0.5|",
		7: "7|a|'-5dB|4|failed|'+broke||||||",
	} {
		if got := strings.Join(rows[i], "|"); got != want {
			t.Errorf("row %d is %s, want %s", i, got, want)
		}
	}
	for text, want := range map[string]string{`{"format": 2, "definition": 5}`: "upgrade vremu",
		`{"format": 1, "definition": {}}`: "damaged"} {
		write(t, filepath.Join(folder, ManifestFile), text)
		if _, err := Load(folder); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
