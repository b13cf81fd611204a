package emu_test

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// cranPaper runs the topology on one core, records and all. It returns the time, and the most memory that Go held.
func cranPaper(b *testing.B, set ...string) (elapsed time.Duration, peak unit.Size) {
	s, err := scenario.Load("cran-paper", scenario.Options{Set: set})
	if err != nil {
		b.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	debug.FreeOSMemory()
	start := time.Now()
	summary, err := emu.Run(b.Context(), s, emu.SaveTo(b.TempDir()), emu.OnProgress(func(emu.Progress) {
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		peak = max(peak, unit.Size(memory.Sys-memory.HeapReleased))
	}))
	if err != nil {
		b.Fatal(err)
	}
	if requests := summary.Requests; requests.Completed < 2_490_000 || requests.Failed > 0 {
		b.Errorf("want 2.5 million completed requests, got %+v", requests)
	}
	b.ReportMetric(0, "ns/op")
	return time.Since(start), peak
}

// The baseline is vs-lfu, which has the same routing and a plain policy.
func BenchmarkTargetCranPaper(b *testing.B) {
	elapsed, peak := cranPaper(b)
	baseline, _ := cranPaper(b, "scheme.name=vs-lfu")
	b.ReportMetric(elapsed.Seconds(), "s")
	b.ReportMetric(float64(peak/unit.MB), "MB")
	b.ReportMetric(float64(elapsed)/float64(baseline), "x-vs-lfu")
	if elapsed > 30*time.Second || peak > unit.GB {
		b.Errorf("the target is 30 s and 1 GB; got %v and %v, beside %v for vs-lfu", elapsed, peak, baseline)
	}
}

// Table II as printed: 10,240 million views, of which the caches hold 86,400.
func BenchmarkTargetCranLiteralTable(b *testing.B) {
	elapsed, peak := cranPaper(b, "content.videos=10000", "content.segments=100", "core.cache=160GB", "cells.cache=40GB")
	b.ReportMetric(elapsed.Seconds(), "s")
	b.ReportMetric(float64(peak/unit.MB), "MB")
	if peak > unit.GB {
		b.Errorf("the target is 1 GB; got %v", peak)
	}
}
