// Package hostwatch reads what the host's CPU and memory did during a run, what limits them, and how fast the host is.
package hostwatch

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/shirou/gopsutil/v3/cpu"
	"github.com/shirou/gopsutil/v3/host"
	"github.com/shirou/gopsutil/v3/mem"
	"github.com/shirou/gopsutil/v3/process"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
)

const memoryPeriod = 500 * time.Millisecond

// allowedCores is read once, before any run has changed the cores of the process's threads.
var allowedCores = sync.OnceValues(func() (allowed unix.CPUSet, err error) {
	err = unix.SchedGetaffinity(0, &allowed)
	return allowed, err
})

// Describe names the host. What cannot be read is left empty.
func Describe() result.Host {
	description := result.Host{Cores: runtime.NumCPU(), Go: runtime.Version()}
	description.Name, _ = os.Hostname()
	description.Kernel, _ = host.KernelVersion()
	if processors, err := cpu.Info(); err == nil && len(processors) > 0 {
		description.CPU = processors[0].ModelName
	}
	return description
}

// Watch is a measurement under way.
type Watch struct {
	self     *process.Process
	groups   cgroups
	start    cpuTimes
	stop     chan struct{}
	sampling sync.WaitGroup

	peak, leastFree, memoryLimit unit.Size
	err                          error
}

// cpuTimes is in seconds, summed over the cores that the process may use.
type cpuTimes struct {
	at                   time.Time
	idle, steal, process float64
	quota                float64
	throttled            time.Duration
}

// Start begins to watch. The caller must call Stop.
func Start() (*Watch, error) {
	self, err := process.NewProcess(int32(os.Getpid()))
	if err != nil {
		return nil, fmt.Errorf("the audit cannot read this process: %w", err)
	}
	w := &Watch{self: self, groups: ownCgroups(), stop: make(chan struct{})}
	w.sampleMemory()
	if w.start, err = w.readCPU(); err != nil || w.err != nil {
		return nil, fmt.Errorf("the audit cannot read the host: %w", errors.Join(err, w.err))
	}
	w.sampling.Go(func() {
		ticker := time.NewTicker(memoryPeriod)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				w.sampleMemory()
			case <-w.stop:
				return
			}
		}
	})
	return w, nil
}

// Stop writes the readings into the audit.
func (w *Watch) Stop(fidelity *result.Fidelity) error {
	end, err := w.readCPU()
	close(w.stop)
	w.sampling.Wait()
	w.sampleMemory()
	if err := errors.Join(err, w.err); err != nil {
		return fmt.Errorf("the audit cannot read the host: %w", err)
	}
	available := end.at.Sub(w.start.at).Seconds() * float64(runtime.NumCPU())
	share := func(seconds float64) unit.Fraction {
		return unit.Fraction(math.Round(1000*min(max(seconds/available, 0), 1)) / 1000)
	}
	// Busy time is sampled at the kernel's ticks, which short bursts slip between. Idle time is exact.
	fidelity.HostCPU = share(available - (end.idle - w.start.idle))
	fidelity.ProcessCPU = share(end.process - w.start.process)
	fidelity.Steal = share(end.steal - w.start.steal)
	fidelity.CPUQuota, fidelity.Throttled = end.quota, result.InMilliseconds(end.throttled-w.start.throttled)
	fidelity.PeakMemory, fidelity.FreeMemory, fidelity.MemoryLimit = w.peak, w.leastFree, w.memoryLimit
	return nil
}

func (w *Watch) readCPU() (cpuTimes, error) {
	allowed, allowedErr := allowedCores()
	cores, coresErr := cpu.Times(true)
	own, ownErr := w.self.Times()
	if err := errors.Join(allowedErr, coresErr, ownErr); err != nil {
		return cpuTimes{}, err
	}
	times := cpuTimes{at: time.Now(), process: own.User + own.System}
	times.quota, times.throttled = w.groups.cpuQuota()
	for _, core := range cores {
		var index int
		if _, err := fmt.Sscanf(core.CPU, "cpu%d", &index); err == nil && allowed.IsSet(index) {
			times.idle += core.Idle + core.Iowait
			times.steal += core.Steal
		}
	}
	return times, nil
}

func (w *Watch) sampleMemory() {
	own, ownErr := w.self.MemoryInfo()
	all, allErr := mem.VirtualMemory()
	if err := errors.Join(ownErr, allErr); err != nil {
		w.err = err
		return
	}
	if free, limit := w.groups.memory(unit.Size(all.Available)); w.peak == 0 || free < w.leastFree {
		w.leastFree, w.memoryLimit = free, limit
	}
	w.peak = max(w.peak, unit.Size(own.RSS))
}
