package sockets

import (
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/calibration"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
)

const ms = time.Millisecond

func TestTheHostsDelayToARequest(t *testing.T) {
	// The request is due at 100 ms, and its links' delay is 10 ms.
	job := func(started, done, cost time.Duration) []compute.Job {
		return []compute.Job{{Queued: started, Started: started, Done: done, Cost: cost}}
	}
	for name, c := range map[string]struct {
		issued, decoded time.Duration
		stalls          []span
		jobs, decoding  []compute.Job
		want            time.Duration
	}{
		"slow, but not for the host":   {issued: 100 * ms, decoded: 150 * ms},
		"parts decoded late":           {issued: 100 * ms, decoded: 150 * ms, decoding: append(job(110*ms, 130*ms, ms), job(145*ms, 150*ms, 2*ms)...), want: 3 * ms},
		"issued late":                  {issued: 103 * ms, decoded: 150 * ms, want: 3 * ms},
		"issued late for a stall":      {issued: 108 * ms, decoded: 150 * ms, stalls: []span{{90 * ms, 107 * ms}}, want: 8 * ms},
		"two stalls, and one after":    {issued: 100 * ms, decoded: 150 * ms, stalls: []span{{110 * ms, 115 * ms}, {148 * ms, 151 * ms}, {160 * ms, 170 * ms}}, want: 7 * ms},
		"a stall while on the links":   {issued: 100 * ms, decoded: 111 * ms, stalls: []span{{101 * ms, 108 * ms}}, want: ms},
		"a job without a core":         {issued: 100 * ms, decoded: 150 * ms, jobs: job(110*ms, 119*ms, 5*ms), want: 4 * ms},
		"a stall in a job counts once": {issued: 100 * ms, decoded: 150 * ms, jobs: job(110*ms, 135*ms, 5*ms), stalls: []span{{115 * ms, 135 * ms}}, want: 20 * ms},
		"a job's cost is not delay":    {issued: 100 * ms, decoded: 117 * ms, jobs: job(105*ms, 110*ms, 5*ms), stalls: []span{{110 * ms, 116 * ms}}, want: 2 * ms},
	} {
		delivery := nodes.Delivery{Timeline: nodes.Timeline{Due: 100 * ms, Arrived: 104 * ms, Received: c.decoded - 5*ms, Decoded: c.decoded, Jobs: c.jobs}, Decoding: c.decoding}
		if got := hostDelay(delivery, c.issued, c.stalls, 10*ms); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestWhichFiguresStand(t *testing.T) {
	display := recorder.NewDisplay(&scenario.Scenario{Display: scenario.Display{Refresh: 10_000}}, "ue1")
	for name, c := range map[string]struct {
		delayed, failed int // of 200 requests that take 10 ms, and 30 ms more if delayed
		drops           int64
		drift           *result.SpeedDrift
		want            []string
	}{
		"none delayed": {want: []string{"mtp_ms.mean", "mtp_ms.p50", "mtp_ms.p95", "mtp_ms.p99", "within_budget", "hit_ratio"}},
		"2% delayed":   {delayed: 4, want: []string{"mtp_ms.mean", "mtp_ms.p50", "mtp_ms.p95", "hit_ratio"}},
		"10% delayed":  {delayed: 20, want: []string{"mtp_ms.p50", "hit_ratio"}},
		"60% delayed":  {delayed: 120},
		"1% failed":    {failed: 2, want: []string{"mtp_ms.p50", "mtp_ms.p95", "within_budget", "hit_ratio"}},
		"2% failed":    {failed: 4},
		"a drift":      {drift: &result.SpeedDrift{Before: 1, After: 0.5}, want: []string{"hit_ratio"}},
		"kernel drops": {drops: 1},
	} {
		tally := delayTally{budget: 20 * ms}
		for i := range 200 {
			record := result.Record{Status: result.Completed, Due: time.Second, MTP: 10 * ms}
			if i < c.delayed {
				record.MTP, record.HostDelay = 40*ms, 30*ms
			} else if i < c.failed {
				record.Status = result.Failed
			}
			tally.add(&record, display)
		}
		fidelity := result.Fidelity{LatenessP99: 30, FreeMemory: unit.GiB, KernelDrops: c.drops, SpeedDrift: c.drift}
		tally.describe(&fidelity)
		if !slices.Equal(fidelity.Standing, c.want) || (fidelity.HostDelay.P99 == 30) != (c.delayed > 0) {
			t.Errorf("%s: %v stand, with delays of %+v; want %v", name, fidelity.Standing, *fidelity.HostDelay, c.want)
		}
	}
}

func TestSpeedIsJudgedAgainstTheScenariosProfile(t *testing.T) {
	builtIn, old := calibration.BuiltIn(), &calibration.Profile{Name: "without a fixed job"}
	slow := &calibration.Profile{Name: "slow", FixedJob: 2 * builtIn.FixedJob}
	for _, c := range []struct {
		speed        result.Speed
		profile      *calibration.Profile
		timed, warns bool
	}{
		{0.9, builtIn, true, false}, {0.5, builtIn, true, true}, {1.3, builtIn, true, true}, {0.5, builtIn, false, false},
		{0.5, slow, true, false}, {1, slow, true, true}, {1, old, true, false}, {0.5, old, true, true},
	} {
		var summary result.Summary
		describeSpeed(result.SpeedDrift{Before: c.speed - 0.05, After: c.speed + 0.05}, c.timed, c.profile, &summary)
		if *summary.Host.Speed != c.speed || (len(summary.Warnings) > 0) != c.warns || (summary.Fidelity.SpeedDrift != nil) != c.timed {
			t.Errorf("%+v: speed %v, drift %v, warnings %q", c, *summary.Host.Speed, summary.Fidelity.SpeedDrift, summary.Warnings)
		}
	}
}
