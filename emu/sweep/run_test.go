package sweep

import (
	"context"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/result"
)

// requestsOf returns who asked for what and when, in a fixed order.
func requestsOf(folder string, trial Trial) (requests []string) {
	rows := must(csv.NewReader(strings.NewReader(read(folder, trial.Folder, result.RequestsFile))).ReadAll())
	for _, row := range rows[1:] {
		requests = append(requests, strings.Join(row[:slices.Index(rows[0], "due_ms")+1], ","))
	}
	slices.Sort(requests)
	return requests
}

func TestSchemesGetIdenticalRequests(t *testing.T) {
	folder := t.TempDir()
	d := define(t, "schemes: [lru, vs-lfu, {name: lru, label: bare, set: {core.cache: 0, cells.cache: 0}}]\nseeds: 2\nset: {warmup: 1s}")
	results := must(Run(t.Context(), d, folder, Options{KeepRequests: true}))
	for i, trial := range results.Trials {
		got := requestsOf(folder, trial)
		if len(got) < 10 || !slices.Equal(got, requestsOf(folder, results.Trials[i/3*3])) {
			t.Errorf("%s, seed %d, got other requests: %v", trial.Scheme, trial.Seed, got)
		}
		if slices.Equal(got, requestsOf(folder, results.Trials[(i+3)%6])) {
			t.Error("two seeds gave the same requests")
		}
	}
	if gain, _ := results.Difference("lru", "bare", nil, "hit_ratio"); gain.N != 2 || gain.Mean <= 0 {
		t.Errorf("a cache gained %+v", gain)
	}
}

func TestEmulatedRunsGoAloneAfterTheModelRuns(t *testing.T) {
	folder := t.TempDir()
	d := define(t, "schemes: [lru, lfu]\nseeds: 1\nset: {duration: 300ms, workload.rate: 20/s}\nvary: {key: engine, values: [emu, model]}")
	var order []int
	results := must(Run(t.Context(), d, folder, Options{Jobs: 4, OnProgress: func(p Progress) {
		if p.Ended != nil {
			order = append(order, p.Ended.Number)
			for _, emulated := range []int{1, 2} {
				if !slices.Contains(order, emulated) && exists(folder, runFolder(emulated)) {
					t.Errorf("run %d was under way as run %d ended", emulated, p.Ended.Number)
				}
			}
		}
	}}))
	if len(order) != 4 || !slices.Equal(order[2:], []int{1, 2}) || exists(folder, runFolder(3), result.RequestsFile) {
		t.Fatalf("the order was %v, or a model run kept its requests", order)
	}
	if got := requestsOf(folder, results.Trials[0]); len(got) == 0 || !slices.Equal(got, requestsOf(folder, results.Trials[1])) {
		t.Error("the schemes got different requests on sockets")
	}
}

// stallingSweep stops making progress after three runs, with others under way.
func stallingSweep(ctx context.Context, args []string) error {
	_, err := Run(ctx, must(LoadDefinition(args[0])), args[1], Options{Jobs: 3, OnProgress: func(p Progress) {
		if p.Done == 3 {
			_ = os.WriteFile(args[0]+".stalled", nil, 0o600)
			time.Sleep(time.Minute)
		}
	}})
	return err
}

func TestResumesAfterAKill(t *testing.T) {
	path, folder := definitionFile(t, "schemes: [lru, vs-lfu]\nseeds: 5"), t.TempDir()
	d := must(LoadDefinition(path))
	kill := start(t, "stalling-sweep", path, folder)
	eventually(t, "three runs had ended", func() bool { return exists(path + ".stalled") })
	if _, err := Run(t.Context(), d, folder, Options{}); !errors.Is(err, ErrLocked) {
		t.Errorf("a second sweep in the folder: %v", err)
	}
	kill()
	write(t, filepath.Join(folder, runFolder(10), result.RequestsFile), "what a killed run leaves")

	finished := map[int]os.FileInfo{}
	summaryFile := func(number int) os.FileInfo {
		return must(os.Stat(filepath.Join(folder, runFolder(number), result.SummaryFile)))
	}
	for _, trial := range must(Load(folder)).Trials {
		if trial.Status == Counted {
			finished[trial.Number] = summaryFile(trial.Number)
		}
	}
	var made []int
	results := must(Run(t.Context(), d, folder, Options{KeepRequests: true, OnProgress: func(p Progress) {
		if p.Ended != nil {
			made = append(made, p.Ended.Number)
		}
		if p.Done != len(finished)+len(made) || (p.Remaining > 0) != (p.Ended != nil && p.Done < 10) {
			t.Errorf("progress %+v", p)
		}
	}}))
	if len(finished) < 3 || len(made) == 0 || len(finished)+len(made) != 10 || len(results.LeftOut()) > 0 {
		t.Errorf("%d had finished, then %v were made, leaving %v", len(finished), made, results.LeftOut())
	}
	for number, before := range finished {
		if !before.ModTime().Equal(summaryFile(number).ModTime()) {
			t.Errorf("run %d was repeated", number)
		}
	}
	unbroken := t.TempDir()
	must(Run(t.Context(), d, unbroken, Options{Jobs: 1}))
	for _, name := range []string{RunsFile, MeansFile} {
		if read(folder, name) != read(unbroken, name) {
			t.Errorf("%s differs from that of an unbroken sweep", name)
		}
	}
}

func TestWhatResumingRepeats(t *testing.T) {
	d, folder := define(t, "schemes: [lru]\nseeds: 4"), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results, err := Run(ctx, d, folder, Options{Jobs: 1, OnProgress: func(p Progress) {
		if p.Done == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(results.LeftOut()) != 1 || !exists(folder, MeansFile) {
		t.Fatalf("an interrupted sweep gave %v, and left out %v", err, results.LeftOut())
	}
	write(t, filepath.Join(folder, runFolder(1), result.SummaryFile), `{"format": 1, "fidelity": {"valid": false}}`)
	write(t, filepath.Join(folder, runFolder(2), result.SummaryFile), `{"format": 1, "partial": true}`)
	for i, want := range [][]int{{2, 4}, {1}} {
		var made []int
		must(Run(t.Context(), d, folder, Options{Jobs: 1, RepeatInvalid: i == 1, OnProgress: func(p Progress) {
			if p.Ended != nil {
				made = append(made, p.Ended.Number)
			}
		}}))
		if !slices.Equal(made, want) {
			t.Errorf("made %v, want %v", made, want)
		}
	}
}

func TestAFailedRunIsListedAndTheRestGoOn(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace.csv")
	write(t, trace, "time,id\n0,a\n1,b\n")
	d := define(t, "seeds: 1\nschemes: [{name: lfu, set: {workload: {arrivals: trace, trace: '"+trace+"', trace_columns: 'time_s=time, id'}}}, lru]")
	trials := must(Run(t.Context(), d, t.TempDir(), Options{OnProgress: func(Progress) { _ = os.Remove(trace) }})).Trials
	if trials[0].Status != Failed || !strings.Contains(trials[0].Reason, trace) || trials[1].Status != Counted {
		t.Errorf("%+v", trials)
	}
}

func TestRefusesAFolderThatHoldsSomethingElse(t *testing.T) {
	const same = "schemes: [lru]\nseeds: 1\n"
	folder, taken, edited := t.TempDir(), t.TempDir(), define(t, same)
	must(Run(t.Context(), define(t, same), folder, Options{}))
	before := read(folder, ManifestFile) + read(folder, RunsFile)
	write(t, edited.Scenario, smallScenario+"core: {cache: 1MB}\n")
	for want, d := range map[string]*Definition{
		"schemes": define(t, "schemes: [lfu]\nseeds: 1"), "seeds": define(t, "schemes: [lru]\nseeds: 2"),
		"overrides": define(t, same+"set: {duration: 1s}"), "scenario": edited,
	} {
		if _, err := Run(t.Context(), d, folder, Options{}); !errors.Is(err, ErrDifferent) ||
			!strings.Contains(err.Error(), "in its "+want) {
			t.Errorf("other %s: %v", want, err)
		}
	}
	must(Run(t.Context(), define(t, same), folder, Options{})) // from a copy in another place
	if read(folder, ManifestFile)+read(folder, RunsFile) != before {
		t.Error("the folder was changed")
	}
	write(t, filepath.Join(taken, "runs/000001/notes.txt"), "mine")
	if _, err := Run(t.Context(), define(t, same), taken, Options{}); !errors.Is(err, ErrDifferent) ||
		len(must(os.ReadDir(taken))) != 1 {
		t.Errorf("a folder with a user's runs: %v", err)
	}
}
