package sweep

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// roles are what the test binary does when a test starts it as a process of its own.
var roles = map[string]func(ctx context.Context, args []string) error{
	"stalling-sweep": stallingSweep, "slurm-sweep": slurmSweep, "slurm-task": slurmTask, "as-localhost": asLocalhost,
}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		if err := roles[os.Args[1]](context.Background(), os.Args[2:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0") // for those processes
	goleak.VerifyTestMain(m)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// start runs a role until the test ends, or until kill is called.
func start(t *testing.T, args ...string) (kill func()) {
	t.Helper()
	process := exec.Command(must(os.Executable()), args...)
	process.Stderr = os.Stderr
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	}
	t.Cleanup(kill)
	return kill
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain until", what)
		}
	}
}

func exists(path ...string) bool {
	_, err := os.Stat(filepath.Join(path...))
	return err == nil
}

func read(path ...string) string { return string(must(os.ReadFile(filepath.Join(path...)))) }

func write(t *testing.T, path, text string) {
	t.Helper()
	_ = os.MkdirAll(filepath.Dir(path), 0o777)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

const smallScenario = `version: 1
engine: model
duration: 3s
content: {videos: 2, segments: 2, views: 1x6, frame: 32x18, pool: 1, payload: sized, size: 20kB}
workload: {timeout: 60s}
`

// definitionFile saves a definition, from its third line on, beside a small scenario.
func definitionFile(t *testing.T, text string) string {
	t.Helper()
	folder := t.TempDir()
	write(t, filepath.Join(folder, "small.yaml"), smallScenario)
	write(t, filepath.Join(folder, "mine.yaml"), "version: 1\nscenario: small.yaml\n"+text)
	return filepath.Join(folder, "mine.yaml")
}

func define(t *testing.T, text string) *Definition {
	t.Helper()
	d, err := LoadDefinition(definitionFile(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}
