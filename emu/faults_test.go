package emu_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/result"
)

// The UE checks every payload, so a wrong one would show as an error that is not on the list.
func TestARunOnSocketsOutlivesEveryFault(t *testing.T) {
	const events = `events=[
		{at: 0s, for: 300ms, link: fronthaul, loss: 20%}, {at: 200ms, for: 400ms, node: cell1, stopped: true},
		{at: 500ms, for: 400ms, node: core, stopped: true}, {at: 800ms, for: 400ms, node: origin, stopped: true},
		{at: 0s, for: 1300ms, link: core-cell2, outage: true}]`
	for name, set := range map[string][]string{
		"views": {"content.videos=50"},
		"tiles": {"content={kind: tiles, videos: 50, segments: 1, tiles: 2x3, panorama: 192x96, viewport: 64x64, pool: 1}",
			"scheme.name=lru", "workload.arrivals=pose", "workload.rate=8Hz", "workload.continue=0%", "ues.per_cell=1", "display.warp=1Hz"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := measure(t, load(t, append(set, strings.Join(strings.Fields(events), " "), "duration=3s", "workload.timeout=1s",
				"radio.bandwidth=100MHz", "links.backhaul.delay=5ms")...))
			for message := range r.Requests.Errors {
				if message != "timed out" && !strings.HasSuffix(message, " cannot be reached") {
					t.Errorf("requests failed with %q", message)
				}
			}
			if r.Requests.Errors["cell1 cannot be reached"] == 0 || r.Fidelity.BrokenConnections == 0 || len(r.Events) != 5 {
				t.Errorf("the faults left no mark: %+v", r.Summary)
			}
			for _, cell := range []string{"cell1", "cell2"} {
				if !slices.ContainsFunc(r.records, func(record result.Record) bool {
					return record.Cell == cell && record.Due > 1300*time.Millisecond && record.Outcome == result.FromOrigin && record.Fallbacks == 0
				}) {
					t.Errorf("%s never fetched through the core again", cell)
				}
			}
			if reasons := strings.Join(r.Fidelity.Reasons, "\n"); strings.Contains(reasons, "QUIC fell behind") {
				t.Errorf("the audit blames the host for packets to closed connections: %s", reasons)
			}
		})
	}
}
