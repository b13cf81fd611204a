package emu_test

import (
	"fmt"
	"testing"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// network runs the quickstart with ten UEs in each of some cells, which issue so many requests a minute in all.
func network(b *testing.B, cells int, perMinute float64, duration string) *result.Summary {
	b.Helper()
	s, err := scenario.Load("quickstart", scenario.Options{Set: []string{
		fmt.Sprint("cells.count=", cells), "ues.per_cell=10", "duration=" + duration,
		fmt.Sprintf("workload.rate=%g/min", perMinute/float64(10*cells)),
	}})
	if err != nil {
		b.Fatal(err)
	}
	summary, err := emu.Run(b.Context(), s)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op")
	return summary
}

// The baseline is one cell under the same load.
func BenchmarkTargetScale(b *testing.B) {
	const perMinute = 1200
	one, large := network(b, 1, perMinute, "8s").Fidelity, network(b, 36, perMinute, "8s")
	audit := large.Fidelity
	b.ReportMetric(float64(audit.PeakMemory/unit.MB), "MB")
	b.ReportMetric(float64(audit.LatenessP99), "p99-ms")
	b.ReportMetric(float64(one.PeakMemory/unit.MB), "one-cell-MB")
	b.ReportMetric(float64(one.LatenessP99), "one-cell-p99-ms")
	if !audit.Valid || audit.PeakMemory >= 2*unit.GB || large.Requests.Completed < large.Requests.Issued {
		b.Errorf("the target is a valid run in under 2 GB; got %+v with %+v, beside %+v for one cell", audit, large.Requests, one)
	}
}

// Without requests, the links and connections of 36 cells should cost what those of one do, to within 1% of the host.
func BenchmarkTargetIdle(b *testing.B) {
	const perMinute = 0.36
	one, large := network(b, 1, perMinute, "4s").Fidelity.ProcessCPU, network(b, 36, perMinute, "4s").Fidelity.ProcessCPU
	b.ReportMetric(100*float64(large), "cpu-%")
	b.ReportMetric(100*float64(one), "one-cell-cpu-%")
	if large > one+0.01 {
		b.Errorf("36 idle cells take %v of the CPU, beside %v for one", large, one)
	}
}
