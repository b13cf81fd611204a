package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Every request takes one round trip of 204 ms, so whatever more it took is the host's.
const steadyScenario = `version: 1
duration: 2s
links: {backhaul: {delay: 100ms}, fronthaul: {delay: 1ms}}
radio: {delay: 1ms}
cells: {count: 1}
ues: {per_cell: 2}
content: {videos: 1000, frame: 32x18, views: 1x4, pool: 1}
workload: {rate: 50/s, zipf: 0}
scheme: none
`

func TestTheHostsDelayIsEstimatedFromStallsThatAreInjected(t *testing.T) {
	const roundTrip, stall = 204.0, 80 * time.Millisecond
	file, out := filepath.Join(t.TempDir(), "steady.yaml"), filepath.Join(t.TempDir(), "run")
	write(t, file, steadyScenario)
	var said strings.Builder
	command := exec.CommandContext(t.Context(), vremu(t), "run", file, "--out", out)
	command.Stdout, command.Stderr = &said, &said
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for len(ended) == 0 {
		time.Sleep(4 * stall)
		_ = command.Process.Signal(syscall.SIGSTOP) // it may have ended
		time.Sleep(stall)
		_ = command.Process.Signal(syscall.SIGCONT)
	}
	if err := <-ended; err != nil || !strings.Contains(said.String(), "INVALID") || !strings.Contains(said.String(), "The host added an estimated") {
		t.Fatalf("%v:\n%s", err, &said)
	}

	table, err := os.Open(filepath.Join(out, "requests.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer table.Close()
	rows, err := csv.NewReader(table).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var found []float64 // for each request that was held up, the share of that which the estimate has
	for _, row := range rows[1:] {
		cell := func(name string) float64 {
			value, _ := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
			return value
		}
		added, estimate := cell("mtp_ms")-cell("display_wait_ms")-roundTrip, cell("host_delay_ms")
		if row[slices.Index(rows[0], "shared")] == "true" {
			continue
		}
		if estimate > added+0.01 {
			t.Errorf("a request that took %.3f ms more than its links' delay has an estimate of %.3f ms", added, estimate)
		}
		if added > 20 {
			found = append(found, estimate/added)
		}
	}
	slices.Sort(found)
	if len(found) < 10 || found[len(found)/2] < 0.8 {
		t.Errorf("the estimates have these shares of what the stalls added: %.2f", found)
	}
	t.Logf("of %d requests, %d were held up; the estimates have these shares of it: %.2f", len(rows)-1, len(found), found)
}
