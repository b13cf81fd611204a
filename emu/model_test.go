package emu_test

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// modelled needs no media, so it starts at once.
func modelled(t *testing.T, set ...string) *scenario.Scenario {
	t.Helper()
	return load(t, append([]string{"engine=model", "content.payload=sized", "content.size=10kB", "radio.bandwidth=100MHz"}, set...)...)
}

func TestTheModelGivesTheSameBytesEveryTime(t *testing.T) {
	s := modelled(t, "duration=20s", "warmup=5s", "links.fronthaul.loss=2%", "links.backhaul.jitter=5ms", "core.cache=60kB", "cells.cache=30kB",
		"ues.mobility={model: random-walk, speed: 30m/s}")
	var saved [2][]byte
	for i := range saved {
		folder := filepath.Join(t.TempDir(), "run")
		if r := measure(t, s, emu.SaveTo(folder)); r.Engine != "model" || !strings.HasPrefix(r.Basis[0], "modelled: every figure") || r.ComputeCPU != nil {
			t.Fatalf("the result does not say that it is modelled: %+v", r.Summary)
		}
		for _, name := range []string{result.SummaryFile, result.RequestsFile} {
			text, _ := os.ReadFile(filepath.Join(folder, name))
			saved[i] = append(saved[i], text...)
		}
	}
	if len(saved[0]) < 50_000 || !bytes.Equal(saved[0], saved[1]) {
		t.Errorf("two runs wrote %d and %d bytes that differ", len(saved[0]), len(saved[1]))
	}
}

func TestModelledDelayIsExact(t *testing.T) {
	var fetch []time.Duration
	for _, delay := range []string{"20ms", "50ms"} {
		r := measure(t, modelled(t, "scheme.name=none", "links.backhaul.delay="+delay, "content.size=1kB", "duration=10s", "workload.rate=1/s"))
		fetch = append(fetch, r.quickest(t, result.FromOrigin, "", onTheNetwork))
	}
	if added := fetch[1] - fetch[0]; (added - 60*ms).Abs() > time.Microsecond {
		t.Errorf("30 ms more backhaul added %v", added)
	}
}

// A link that Poisson flows share equally is an M/G/1 processor-sharing queue, whose mean time is S / (1 - load).
// A UE's processor with equal jobs is M/D/1, whose mean wait is S x load / 2(1 - load).
func TestSharedCapacityAgreesWithQueueingTheory(t *testing.T) {
	quick := []string{"scheme.name=none", "content.videos=1000000", "workload.zipf=0", "links.backhaul.delay=0s", "links.fronthaul.delay=0s",
		"radio.delay=0s", "links.fronthaul.rate=unlimited", "links.backhaul.rate=unlimited", "duration=2000s", "cells.count=1"}
	for name, bottleneck := range map[string]string{"wire": "links.backhaul.rate=8Mbit/s", "radio": "radio.rate=8Mbit/s"} {
		r := measure(t, modelled(t, append(quick, bottleneck, "content.size=100kB", "workload.rate=3/s")...))
		service := 100e3 * 1480 / 1426 * 8 / 8e6 * 1000
		want := service / (1 - 6*service/1000)
		if got := float64(r.Stages.Fetch + r.Stages.Downlink); math.Abs(got/want-1) > 0.08 {
			t.Errorf("%s: transfers take %.1f ms, want %.1f", name, got, want)
		}
	}

	slow := func(rate string) run {
		return measure(t, modelled(t, append(quick, "ues={per_cell: 1, speed: 0.001, compute_queue: 1000}", "workload.rate="+rate)...))
	}
	service := slow("0.1/s").quickest(t, result.FromOrigin, "", func(r result.Record) time.Duration { return r.Stages.Decode })
	half := unit.Frequency(0.5 / service.Seconds())
	if got := float64(slow(half.String()).Stages.Decode) / float64(result.InMilliseconds(service)); math.Abs(got-1.5) > 0.08 {
		t.Errorf("at half load a job takes %.2f service times, want 1.5", got)
	}
}

func TestModelledMissesShareAFetchAndCountAsMisses(t *testing.T) {
	r := measure(t, modelled(t, "scheme.name=lru", "content.videos=1", "content.views=1x1", "links.backhaul.delay=400ms", "duration=2s"))
	late := r.Outcomes[result.FromOrigin].Requests
	if r.Nodes[0].Reads != 1 || late < 20 || r.Requests.Shared != late-1 || r.Outcomes[result.CellHit].Requests != r.Requests.Issued-late {
		t.Errorf("the origin was read %d times for %d misses; requests: %+v", r.Nodes[0].Reads, late, r.Requests)
	}
}

func TestModelledOutageHoldsThenFails(t *testing.T) {
	r := measure(t, modelled(t, "scheme.name=none", "duration=10s", "workload.timeout=1s", "events=[{at: 3s, for: 4s, link: backhaul, outage: true}]"))
	for _, record := range r.records {
		hopeless, unharmed := record.Due > 3*time.Second && record.Due < 6*time.Second, record.Due < 2500*ms || record.Due > 8*time.Second
		if hopeless && record.Status != result.Failed || unharmed && record.Status != result.Completed {
			t.Errorf("got %+v", record)
		}
	}
}

func TestModelledRequestsAllEndAndAddUp(t *testing.T) {
	for name, set := range map[string][]string{
		"stale caches, full queues": {"cells.cache=20kB", "core={cache: 40kB, compute_queue: 1, speed: 0.01}", "links.fronthaul.delay=15ms", "workload.rate=30/s"},
		"abandoned and timed out":   {"workload={abandon: true, timeout: 90ms, rate: 20/s}", "cells.cache=30kB", "core.cache=30kB"},
		"viewports": {"content={kind: tiles, layers: 2, size: [2kB, 3kB], segments: 3}", "scheme.name=lru", "cells={cache: 70kB, compute_queue: 1, speed: 0.1}",
			"core.cache=100kB", "workload={arrivals: pose, rate: 20Hz}", "links.fronthaul.rate=100Mbit/s"},
	} {
		r := measure(t, modelled(t, append(set, "duration=10s")...))
		for _, record := range r.records {
			var sum time.Duration
			for _, stage := range record.Stages.Values() {
				sum += stage
			}
			if sum != record.MTP || slices.Min(record.Stages.Values()) < 0 || record.Status == result.Completed && record.MTP < 4*ms {
				t.Fatalf("%s: got %+v", name, record)
			}
		}
		if r.Requests.Completed == 0 || r.Requests.Fallbacks+r.Requests.Cancelled == 0 {
			t.Errorf("%s did not happen: %+v", name, r.Requests)
		}
	}
}

func TestAWarmUpFillsCachesAndLeavesTheRequestsAlone(t *testing.T) {
	cold := measure(t, load(t, "engine=model", "scheme.name=lru", "duration=400ms"))
	for _, engine := range []string{"model", "emu"} {
		warm := measure(t, load(t, "engine="+engine, "scheme.name=lru", "duration=400ms", "warmup=100s"))
		if *warm.HitRatio != 1 || *cold.HitRatio > 0.6 || warm.Requests.Issued != cold.Requests.Issued || warm.Nodes[0].Reads != 0 || warm.Profile == "" {
			t.Errorf("%s: hit ratio %v after a warm-up and %v without; requests %+v", engine, *warm.HitRatio, *cold.HitRatio, warm.Requests)
		}
	}
}

func TestAnInterruptedModelIsPartial(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	summary, err := emu.Run(ctx, modelled(t, "duration=300d"), emu.OnRecord(func(result.Record) { interrupt() }))
	if err != nil || !summary.Partial || summary.Seconds > 1000 || summary.Requests.Completed != summary.Requests.Issued {
		t.Errorf("got %+v, %v", summary, err)
	}
}

func TestAPlayerFollowsItsLinkOnBothEngines(t *testing.T) {
	for _, engine := range []string{"model", "emu"} {
		r := measure(t, load(t, "engine="+engine, "scheme.name=lru", "cells.count=1", "ues.per_cell=1", "radio.rate=2Mbit/s", "duration=2s",
			"content={kind: ladder, ladder: [64x36, 32x18], payload: sized, size: [200kB, 10kB], segments: 100, segment_duration: 200ms}",
			"workload={arrivals: player, continue: 100%, buffer: 1s, startup: 200ms}"))
		// The higher rung needs 8 Mbit/s, which the radio cannot give.
		if r.Player == nil || math.Abs(r.Player.Bitrate-0.4) > 1e-9 || r.Player.Startup < 130 || r.Requests.Issued > 15 {
			t.Errorf("%s: the player made %d requests and reports %+v", engine, r.Requests.Issued, r.Player)
		}
	}
}

func TestModelledRequestsNeedTheirUplink(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "up.txt")
	if err := os.WriteFile(trace, []byte("0 100\n1 0\n9 100\n10 100\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, set := range []string{"links.backhaul.up.trace=" + trace, "links.backhaul.up.rate=10kbit/s"} {
		r := measure(t, modelled(t, "scheme.name=none", "content.videos=1000", "duration=3s", "workload.timeout=2s", set))
		if up := r.link("core", "origin"); 2*r.Requests.Failed < r.Requests.Issued || up.InFlight.Bytes == 0 {
			t.Errorf("with %s, the requests were %+v and the link %+v", set, r.Requests, up)
		}
	}
}

func TestAModelWithFewRequestsHearsAnInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s := modelled(t, "duration=300d", "workload.rate=0.000001/s", "ues.mobility={model: random-walk, speed: 1m/s}")
	if summary, err := emu.Run(ctx, s, emu.OnProgress(func(emu.Progress) { interrupt() })); err != nil || !summary.Partial {
		t.Errorf("got %+v, %v", summary, err)
	}
}
