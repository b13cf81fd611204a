package result

import (
	"cmp"
	"fmt"
	"strings"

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
	// HostDelay estimates what the host added to the completed requests. It is nil in the model.
	HostDelay *HostDelay `json:"host_delay_ms"`
	// Standing lists the headline fields of the summary that, by that estimate, the host did not move.
	Standing []string `json:"standing"`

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
	// FreeMemory is the least that was available, on the host or under MemoryLimit.
	FreeMemory unit.Size `json:"free_memory_bytes"`
	// MemoryLimit is a cgroup's, if that left less free than the host had.
	MemoryLimit unit.Size `json:"memory_limit_bytes"`
	// CPUQuota is a cgroup's, in cores, and Throttled how long in all it held the process's threads back.
	CPUQuota  float64      `json:"cpu_quota"`
	Throttled Milliseconds `json:"throttled_ms"`
	// SpeedDrift is set if jobs were timed, so that the host's speed shaped the result.
	SpeedDrift *SpeedDrift `json:"speed_drift"`
}

// HostDelay holds nearest-rank percentiles of [Record.HostDelay].
type HostDelay struct {
	P50 Milliseconds `json:"p50"`
	P95 Milliseconds `json:"p95"`
	P99 Milliseconds `json:"p99"`
}

// SpeedDrift is the host's speed on either side of a run.
type SpeedDrift struct {
	Before Speed `json:"before"`
	After  Speed `json:"after"`
}

// Judge sets Valid and Reasons from the readings.
func (f *Fidelity) Judge() {
	advice := cmp.Or(f.outsideCause(), "use fewer UEs, a lower request rate or smaller frames, or else --dilation")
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
		cmp.Or(f.outsideCause(), "lower the request rate or workload.timeout"))
	fault(f.KernelDrops > 0, fmt.Sprintf("the kernel dropped %d packets at full socket buffers", f.KernelDrops),
		"raise net.core.rmem_max to 7500000, or "+advice)
	fault(f.KernelDrops == 0 && f.BrokenConnections == 0 && f.UnreceivedBytes > 0,
		fmt.Sprintf("QUIC fell behind and dropped %d bytes that the links had delivered", f.UnreceivedBytes), advice)
	fault(f.HostCPU > maxHostCPU, fmt.Sprintf("the host's CPU was %.0f%% busy", 100*f.HostCPU), advice)
	fault(f.Steal > MaxSteal, fmt.Sprintf("the hypervisor took %.0f%% of the CPU time", 100*f.Steal), "use a quieter host")
	fault(f.FreeMemory < minFreeMemory, fmt.Sprintf("the host had only %d MiB of memory left", f.FreeMemory/unit.MiB), f.memoryAdvice())
	if drift := f.SpeedDrift; drift != nil {
		fault(drift.After.FarFrom(drift.Before),
			fmt.Sprintf("the host's speed went from %.2f to %.2f during the run, so its jobs were not timed alike", drift.Before, drift.After),
			"run it again, or use compute.mode: calibrated")
	}
	f.Valid = len(f.Reasons) == 0
}

// Verdict says in words what the host is estimated to have added, and which figures stand all the same.
// It is empty if there is no estimate.
func (f *Fidelity) Verdict() string {
	d := f.HostDelay
	if d == nil {
		return ""
	}
	added := fmt.Sprintf("The host added an estimated %.2f ms to a request at p50, %.2f ms at p95 and %.2f ms at p99.", d.P50, d.P95, d.P99)
	switch {
	case f.Valid:
		return added
	case len(f.Standing) == 0:
		return added + " No headline figure can be said to stand."
	}
	return added + " By that estimate these figures still stand: " + strings.Join(f.Standing, ", ") + "."
}

// outsideCause says what to do about whatever, other than the run's own load, made it late. It is empty if nothing did.
func (f *Fidelity) outsideCause() string {
	const (
		// A hypervisor that takes this share delays the 99th percentile by itself.
		tellingSteal  unit.Fraction = 0.01
		tellingOthers unit.Fraction = 0.25
		// A run that takes this share of the cores makes its own work queue.
		heavyRun unit.Fraction = 0.6
	)
	switch others := f.HostCPU - f.ProcessCPU - f.Steal; {
	case f.Throttled > MaxLateness:
		return fmt.Sprintf("raise or remove the cgroup's CPU quota of %.3g cores, which paused the run's threads for %.0f ms", f.CPUQuota, f.Throttled)
	case f.FreeMemory < minFreeMemory:
		return f.memoryAdvice()
	case others > tellingOthers:
		return fmt.Sprintf("stop other programs, which used %.0f%% of the CPU", 100*others)
	case f.Steal > MaxSteal || f.Steal >= tellingSteal && f.ProcessCPU < heavyRun:
		return fmt.Sprintf("the hypervisor took %.1f%% of the CPU time (steal), so run it again or on a quieter host", 100*f.Steal)
	}
	return ""
}

func (f *Fidelity) memoryAdvice() string {
	if f.MemoryLimit > 0 {
		return fmt.Sprintf("raise the cgroup's memory limit of %d MiB", f.MemoryLimit/unit.MiB)
	}
	return "free some memory, or use a smaller content.pool"
}
