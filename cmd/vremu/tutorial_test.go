package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
)

var (
	tutorialFile    = regexp.MustCompile("(?s)Save this as\\s`(\\S+)`:\n\n```ya?ml\n(.*?)```")
	tutorialCommand = regexp.MustCompile("(?s)```sh\n(.*?)```")
	wholeNumber     = regexp.MustCompile(`\d+`)
)

// followTutorial saves the page's files in the working folder, and runs its commands there.
func followTutorial(t *testing.T, text string) {
	t.Helper()
	for _, file := range tutorialFile.FindAllStringSubmatch(text, -1) {
		write(t, file[1], file[2])
	}
	for _, block := range tutorialCommand.FindAllStringSubmatch(text, -1) {
		said, err := exec.CommandContext(t.Context(), "sh", "-ec", block[1]).CombinedOutput()
		// On a busy host, compare fails after it has printed its comparison. checkOnSockets judges its runs.
		compared := strings.HasPrefix(block[1], "vremu compare") && strings.Contains(string(said), "Hit ratio:")
		if err != nil && !compared {
			t.Fatalf("%s%v\n%s", block[1], err, said)
		}
	}
}

func summaryIn(t *testing.T, folder string) (summary result.Summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(read(t, folder+"/summary.json")), &summary); err != nil {
		t.Fatal(err)
	}
	return summary
}

// meansIn returns a look-up into the means.csv of a sweep over the cache's size.
func meansIn(t *testing.T, folder string) func(scheme, cache, metric, column string) float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(read(t, folder+"/means.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cells := map[[4]string]string{}
	for _, row := range rows[1:] {
		for i, column := range rows[0] {
			cells[[4]string{row[0], row[1], row[2], column}] = row[i]
		}
	}
	return func(scheme, cache, metric, column string) float64 {
		t.Helper()
		figure, err := strconv.ParseFloat(cells[[4]string{scheme, cache, metric, column}], 64)
		if err != nil {
			t.Fatalf("%s has no %s of %s for %s at %s", folder, column, metric, scheme, cache)
		}
		return figure
	}
}

// wantRow checks the table row with a label. Its figures are rounded, and may be 1 off.
func wantRow(t *testing.T, text, label string, figures ...float64) {
	t.Helper()
	_, rest, _ := strings.Cut(text, "\n| "+label+" |")
	row, _, _ := strings.Cut(rest, "\n")
	quoted := wholeNumber.FindAllString(row, -1)
	agrees := len(quoted) == len(figures)
	for i := 0; agrees && i < len(figures); i++ {
		number, _ := strconv.ParseFloat(quoted[i], 64)
		agrees = math.Abs(number-figures[i]) <= 1
	}
	if !agrees {
		t.Errorf("the page gives %s as %v, but its commands give %.1f", label, quoted, figures)
	}
}

func TestTutorial(t *testing.T) {
	text := read(t, inCheckout(t, "docs/tutorial.md"))
	t.Setenv("PATH", filepath.Dir(vremu(t))+":"+os.Getenv("PATH"))
	t.Chdir(t.TempDir())
	followTutorial(t, text)

	outcomes := summaryIn(t, "runs/one").Outcomes
	wantRow(t, text, "cell hit", float64(outcomes[result.CellHit].MTP.P50))
	wantRow(t, text, "origin fetch", float64(outcomes[result.FromOrigin].MTP.P50))
	if !strings.Contains(read(t, "runs/sizes/plots/hit_ratio.svg"), "Cell cache") {
		t.Error("the plot lacks the sweep's axis")
	}
	checkSweeps(t, text)
	checkOnSockets(t)
}

func checkSweeps(t *testing.T, text string) {
	means, withCoreCache := meansIn(t, "runs/sizes"), meansIn(t, "runs/core")
	mtp := func(cache string) float64 { return means("lru", cache, "mtp_ms.mean", "mean") }
	caches := []string{"500kB", "1MB", "2.5MB", "5MB", "10MB"}
	for _, cache := range caches {
		wantRow(t, text, cache, 100*means("lru", cache, "hit_ratio", "mean"), 100*means("lfu", cache, "hit_ratio", "mean"),
			mtp(cache), means("lru", cache, "mtp_ms.p95", "mean"))
	}
	for i, cache := range caches[:3] {
		if next := caches[i+1]; means("lru", next, "mtp_ms.mean", "high") >= means("lru", cache, "mtp_ms.mean", "low") {
			t.Errorf("%s is not clearly faster than %s", next, cache)
		}
		if least := means("lfu", cache, "hit_ratio", "difference_low"); least <= 0 {
			t.Errorf("at %s, the lead of lfu may be %v", cache, least)
		}
	}
	if mtp("10MB") != mtp("5MB") {
		t.Errorf("a cache beyond the catalogue's size moves MTP from %v to %v ms", mtp("5MB"), mtp("10MB"))
	}
	alone := mtp("500kB") - mtp("5MB")
	behindCore := withCoreCache("lru", "500kB", "mtp_ms.mean", "mean") - withCoreCache("lru", "5MB", "mtp_ms.mean", "mean")
	if alone <= 80 || behindCore <= 0 || behindCore >= 3 {
		t.Errorf("ten times the cache saves %.1f ms, and %.1f ms with a cache at the core; want over 80 and under 3", alone, behindCore)
	}
}

// Load on the host can make requests late or fail them, but cannot change which are issued. A valid run may still
// end a few fetches in another order than the model.
func checkOnSockets(t *testing.T) {
	measured, modelled := summaryIn(t, "runs/check/emu"), summaryIn(t, "runs/check/model")
	if measured.Engine != "emu" || measured.Requests.Issued != modelled.Requests.Issued {
		t.Errorf("%s issued %d requests, and the model %d", measured.Engine, measured.Requests.Issued, modelled.Requests.Issued)
	}
	if gap := math.Abs(float64(*measured.HitRatio - *modelled.HitRatio)); measured.Fidelity.Valid && gap > 0.05 {
		t.Errorf("the hit ratio is %v measured and %v modelled", *measured.HitRatio, *modelled.HitRatio)
	}
}
