package model

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/emu/result"
)

const ms = time.Millisecond

// fetchTimes returns how long each request waited for the origin, in rising order. Requests come one at a time, and
// only the backhaul takes time: 20 ms each way, and what set adds.
func fetchTimes(t *testing.T, set ...string) (times []time.Duration) {
	t.Helper()
	_, records := run(t, append([]string{
		"scheme=none", "cells.count=1", "ues.per_cell=1", "duration=2000s", "content.size=500B", "content.segments=4000",
		"content.segment_duration=500ms", "workload={arrivals: pose, rate: 2Hz, continue: 100%, timeout: 10s}",
		"links.backhaul.rate=unlimited", "links.fronthaul={rate: unlimited, delay: 0s}",
	}, set...)...)
	for _, r := range records {
		if r.Status != result.Completed {
			t.Fatalf("got %+v", r)
		}
		times = append(times, r.Stages.Fetch)
	}
	slices.Sort(times)
	return times
}

// Jitter is uniform within its bound on either side of the delay, so a quarter of it lies in each half of each side.
func TestJitterSpreadsTheTimeOfAMessageAndOfABody(t *testing.T) {
	steady := fetchTimes(t)[0]
	for _, way := range []string{"up", "down"} {
		times := fetchTimes(t, "links.backhaul."+way+".jitter=8ms")
		for quarter, want := range []time.Duration{-8 * ms, -4 * ms, 0, 4 * ms, 8 * ms} {
			if got := times[quarter*(len(times)-1)/4] - steady; (got - want).Abs() > 400*time.Microsecond {
				t.Errorf("with 8 ms of jitter %s, quartile %d adds %v, want %v", way, quarter, got, want)
			}
		}
	}
}

// A message or a body of one packet is lost k times with probability 0.2^k x 0.8.
func TestEachLossCostsARoundTrip(t *testing.T) {
	const roundTrip = 40*ms + stackDelay
	steady := fetchTimes(t)[0]
	for _, way := range []string{"up", "down"} {
		times, shares := fetchTimes(t, "links.backhaul."+way+".loss=20%"), map[time.Duration]float64{}
		for _, took := range times {
			shares[(took - steady).Round(10*time.Microsecond)] += 1 / float64(len(times))
		}
		for losses, want := range []float64{0.8, 0.16, 0.032} {
			if got := shares[time.Duration(losses)*roundTrip]; math.Abs(got-want) > 3*math.Sqrt(want*(1-want)/float64(len(times))) {
				t.Errorf("with 20%% loss %s, %.3f of requests took %d more round trips, want %.3f", way, got, losses, want)
			}
		}
	}
}

// A body of 1 MB and its head are 702 packets.
func TestLossLowersTheRate(t *testing.T) {
	const packets, bytes = 702, 1e6 + headerBytes + 702*(packetBytes-packetPayload)
	large := []string{"content.size=1MB", "duration=100s", "workload.rate=0.2Hz"}
	for name, test := range map[string]struct {
		set  []string
		want float64 // seconds
	}{
		// With no delay, the window is no limit. What is lost takes its time on the link too.
		"of the link": {[]string{"links.backhaul={rate: 8Mbit/s, delay: 0s, down: {loss: 20%}}"}, bytes / 1e6 / 0.8},
		// Reno's mean window is 1.22 / sqrt(0.01) packets. One round trip asks, and one makes up for the losses.
		"of the window": {[]string{"links.backhaul.down.loss=1%"}, (packets/12.2 + 2) * 0.04025},
	} {
		times := fetchTimes(t, append(large, test.set...)...)
		if got := times[len(times)/2].Seconds(); math.Abs(got/test.want-1) > 0.01 {
			t.Errorf("the rate %s: the body took %.3f s, want %.3f", name, got, test.want)
		}
	}
}
