package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// slurmTask notes in a folder that it has started, and on how many CPUs. All but the first run wait for a file there.
func slurmTask(ctx context.Context, args []string) error {
	notes, task := args[0], filepath.Base(args[1])+":"+os.Getenv("SLURM_ARRAY_TASK_ID")
	log := must(os.OpenFile(filepath.Join(notes, "started"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600))
	fmt.Fprintf(log, "%s:%s\n", task, os.Getenv("SLURM_CPUS_ON_NODE"))
	for deadline := time.Now().Add(time.Minute); task != "from-1.json:0" && !exists(notes, "go") && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
	}
	return errors.Join(log.Close(), RunTask(ctx, args[1]))
}

func onTestCluster(notes string) Options {
	return Options{Slurm: &Slurm{Program: []string{must(os.Executable()), "slurm-task", notes}, Arguments: []string{"--time=5"}}}
}

func slurmSweep(ctx context.Context, args []string) error {
	_, err := Run(ctx, must(LoadDefinition(args[0])), args[1], onTestCluster(filepath.Dir(args[0])))
	return err
}

func TestSlurm(t *testing.T) {
	host := startCluster(t)
	path := definitionFile(t, "seeds: 1\nschemes: [lru, lfu, vs-lfu, {name: lru, label: sockets, set: {engine: emu, duration: 200ms}}]")
	d, notes := must(LoadDefinition(path)), filepath.Dir(path)
	folder := filepath.Join(t.TempDir(), `my "sweep" $HOME; 100%j it's`)
	started := func() []string {
		text, _ := os.ReadFile(filepath.Join(notes, "started"))
		return slices.Sorted(strings.FieldsSeq(string(text)))
	}

	kill := start(t, "slurm-sweep", path, folder)
	eventually(t, "one run had ended, two were under way and one was queued", func() bool {
		return len(started()) == 3 && exists(folder, runFolder(1), "summary.json") &&
			must(slurmCommand(t.Context(), "", "squeue", "--noheader", "--states=PENDING")) != ""
	})
	kill()
	if _, err := Run(t.Context(), d, folder, Options{}); !errors.Is(err, ErrLocked) {
		t.Fatalf("a local sweep beside the jobs of a killed one: %v", err)
	}

	// Resuming takes the jobs over, and an interrupt then cancels them.
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	results, err := Run(ctx, d, folder, onTestCluster(notes))
	if !errors.Is(err, ctx.Err()) || !queueIsEmpty(t) || len(started()) != 3 || len(results.LeftOut()) != 3 {
		t.Fatalf("after an interrupt: %v, started %v, left out %v", err, started(), results.LeftOut())
	}

	write(t, filepath.Join(notes, "go"), "")
	results = must(Run(t.Context(), d, folder, onTestCluster(notes)))
	want := []string{"from-1.json:0:1", "from-1.json:1:1", "from-2.json:0:1", "from-2.json:1:1", "from-3.json:0:1",
		"from-4.json:0:" + clusterCPUs}
	if !slices.Equal(started(), want) {
		t.Errorf("the tasks, with their CPUs, were %v, want %v", started(), want)
	}
	modelled := *d
	modelled.Schemes = d.Schemes[:3]
	local := must(Run(t.Context(), &modelled, t.TempDir(), Options{}))
	for i, trial := range results.Trials {
		if trial.Summary == nil || trial.Summary.Partial || trial.Summary.Host.Name != host {
			t.Fatalf("%+v did not run on %s", trial, host)
		}
		if i < 3 && *trial.Summary.MTP != *local.Trials[i].Summary.MTP {
			t.Errorf("%s differs from the same run made here", trial.Scheme)
		}
	}
	if logs := must(filepath.Glob(filepath.Join(folder, "slurm/*/*.log"))); len(logs) != len(want) {
		t.Errorf("the logs are %v", logs)
	}

	one, folder := define(t, "schemes: [lru]\nseeds: 1"), t.TempDir()
	broken := Options{Slurm: &Slurm{Program: []string{"/bin/false"}, Arguments: []string{"--partition=absent"}}}
	if _, err := Run(t.Context(), one, folder, broken); err == nil || !strings.Contains(err.Error(), "partition") ||
		exists(folder, submittedFile) {
		t.Errorf("a refused submission: %v", err)
	}
	broken.Slurm.Arguments = nil
	if trial := must(Run(t.Context(), one, folder, broken)).Trials[0]; trial.Status != Failed ||
		!strings.Contains(trial.Reason, "logs") {
		t.Errorf("a task that died: %+v", trial)
	}
}
