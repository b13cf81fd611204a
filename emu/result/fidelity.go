package result

import (
	"fmt"

	"github.com/vremu/vremu/linkmodel/unit"
)

// The limits of a valid run. Times are in the scenario's time, so dilation helps to meet them.
const (
	// MaxLateness is a tenth of the usual MTP budget.
	MaxLateness Milliseconds = 2
	// Above maxHostCPU, work queues for the host's cores.
	maxHostCPU unit.Fraction = 0.9
	// MaxSteal is the share of the CPU time that a hypervisor may take.
	MaxSteal unit.Fraction = 0.05
	// Below minFreeMemory, the host starts to page.
	minFreeMemory = 64 * unit.MiB
)

// Fidelity says whether the scenario shaped the result, or the host did.
type Fidelity struct {
	Valid bool `json:"valid"`
	// Reasons gives each cause of an invalid run, with what to change.
	Reasons []string `json:"reasons"`

	// How long after they were due packets left the packet clock.
	LatenessP50 Milliseconds `json:"lateness_p50_ms"`
	LatenessP99 Milliseconds `json:"lateness_p99_ms"`
	LatenessMax Milliseconds `json:"lateness_max_ms"`
	// How long after they were due requests were issued. This is part of their uplink stage.
	PoseLatenessP99 Milliseconds `json:"pose_lateness_p99_ms"`
	// How long jobs that held a node's processor waited for one of the host's cores.
	ComputeStallP95 Milliseconds `json:"compute_stall_p95_ms"`
	// How long in all delivered packets waited in the kernel because QUIC was some 200 packets behind.
	ReceiveHold Milliseconds `json:"receive_hold_ms"`
	// ShedRequests counts those that failed because the emulator had too many under way.
	ShedRequests int `json:"shed_requests"`
	// KernelDrops counts packets lost at full socket buffers.
	KernelDrops int64 `json:"kernel_drops"`
	// UnreceivedBytes is what the links delivered and no QUIC connection took in.
	UnreceivedBytes unit.Size `json:"unreceived_bytes"`
	// BrokenConnections counts those that the scenario's faults ended. What was on its way to them is unreceived too.
	BrokenConnections int `json:"broken_connections"`

	// HostCPU and Steal are shares of the cores that the run may use; ProcessCPU is vremu's part of HostCPU.
	HostCPU    unit.Fraction `json:"host_cpu"`
	ProcessCPU unit.Fraction `json:"process_cpu"`
	Steal      unit.Fraction `json:"steal"`
	PeakMemory unit.Size     `json:"peak_memory_bytes"`
	// FreeMemory is the least that the host had available.
	FreeMemory unit.Size `json:"free_memory_bytes"`
}

// Judge sets Valid and Reasons from the readings.
func (f *Fidelity) Judge() {
	const lighten = "use --dilation, fewer UEs, a lower request rate or smaller frames"
	advice := lighten
	if others := f.HostCPU - f.ProcessCPU; others > 0.25 {
		advice = fmt.Sprintf("stop other programs, which used %.0f%% of the CPU", 100*others)
	}
	f.Reasons = []string{}
	fault := func(found bool, reason, remedy string) {
		if found {
			f.Reasons = append(f.Reasons, reason+"; "+remedy)
		}
	}
	late := func(what string, value Milliseconds) {
		fault(value > MaxLateness, fmt.Sprintf("%s was %.2f ms, over the limit of %v ms", what, value, MaxLateness), advice)
	}
	late("the packet clock's lateness at p99", f.LatenessP99)
	late("the lateness of pose samples at p99", f.PoseLatenessP99)
	late("the wait of compute jobs for a host core at p95", f.ComputeStallP95)
	late("the time that packets waited for QUIC to catch up", f.ReceiveHold)
	fault(f.ShedRequests > 0, fmt.Sprintf("%d requests were shed because too many were under way", f.ShedRequests),
		"lower the request rate or workload.timeout")
	fault(f.KernelDrops > 0, fmt.Sprintf("the kernel dropped %d packets at full socket buffers", f.KernelDrops),
		"raise net.core.rmem_max to 7500000, or "+advice)
	fault(f.KernelDrops == 0 && f.BrokenConnections == 0 && f.UnreceivedBytes > 0,
		fmt.Sprintf("QUIC fell behind and dropped %d bytes that the links had delivered", f.UnreceivedBytes), advice)
	fault(f.HostCPU > maxHostCPU, fmt.Sprintf("the host's CPU was %.0f%% busy", 100*f.HostCPU), advice)
	fault(f.Steal > MaxSteal, fmt.Sprintf("the hypervisor took %.0f%% of the CPU time", 100*f.Steal), "use a quieter host")
	fault(f.FreeMemory < minFreeMemory, fmt.Sprintf("the host had only %d MiB of memory left", f.FreeMemory/unit.MiB),
		"free some, or use a smaller content.pool")
	f.Valid = len(f.Reasons) == 0
}
