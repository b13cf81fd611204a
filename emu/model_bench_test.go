package emu_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// The default network, 1000 requests a second in all, and caches that hold a small part of what is asked for.
const lruLoad = `
version: 1
engine: model
cells: {count: 10, cache: 20MB}
core: {cache: 200MB}
ues: {per_cell: 10}
content: {videos: 1000, segments: 4, views: 1x8, payload: sized, size: 30kB}
scheme: lru
`

// modelRate runs so many requests on one core, and returns their rate and the heap that was live near the end.
func modelRate(b *testing.B, requests int, with ...emu.Option) (perSecond float64, heap unit.Size, summary *result.Summary) {
	s, err := scenario.Parse("lru", []byte(lruLoad), scenario.Options{Set: []string{fmt.Sprintf("duration=%ds", requests/1000)}})
	if err != nil {
		b.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	start := time.Now()
	summary, err = emu.Run(b.Context(), s, append(with, emu.OnProgress(func(p emu.Progress) {
		if p.Done > 0.95 && heap == 0 {
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			heap = unit.Size(memory.HeapAlloc)
		}
	}))...)
	if err != nil {
		b.Fatal(err)
	}
	return float64(summary.Requests.Issued) / time.Since(start).Seconds(), heap, summary
}

func BenchmarkTargetModelRate(b *testing.B) {
	few, fewHeap, _ := modelRate(b, 200_000, emu.SaveTo(b.TempDir()))
	many, manyHeap, summary := modelRate(b, 2_000_000, emu.SaveTo(b.TempDir()))
	unsaved, _, _ := modelRate(b, 1_000_000)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(many, "requests/s")
	b.ReportMetric(unsaved, "requests/s-unsaved")
	b.ReportMetric(float64(*summary.HitRatio), "hit-ratio")
	b.ReportMetric(10*few/many, "time-for-10x")
	b.ReportMetric(float64(manyHeap)/float64(fewHeap), "heap-for-10x")
	if many < 500_000 || 10*few/many > 12 || manyHeap > fewHeap+fewHeap/4 {
		b.Errorf("%.0f requests/s (%.0f unsaved), want 500000; ten times the requests took %.1f times the time, and %d bytes against %d",
			many, unsaved, 10*few/many, manyHeap, fewHeap)
	}
}
