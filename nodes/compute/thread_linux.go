package compute

import (
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

const nicest = 19

// cores holds the kernel's numbers of some cores, or -1 for each that is unknown.
type cores []int

// allowedCores returns the cores that the process may run on. They are read once, since a shield changes them.
var allowedCores = sync.OnceValue(func() cores {
	var allowed unix.CPUSet
	var found cores
	if unix.SchedGetaffinity(unix.Getpid(), &allowed) == nil {
		for core := 0; len(found) < allowed.Count(); core++ {
			if allowed.IsSet(core) {
				found = append(found, core)
			}
		}
	}
	for len(found) < runtime.NumCPU() {
		found = append(found, -1)
	}
	return found
})

// onBackgroundThread runs body on a thread of the lowest priority, bound to one core. Unbound, the kernel often leaves
// two such threads on one core while another idles. Without privilege a thread cannot regain its priority,
// so the calling goroutine must end afterwards, which ends the thread.
func onBackgroundThread(core int, body func()) {
	runtime.LockOSThread()
	if unix.Gettid() == unix.Getpid() {
		// The main thread never ends, and child processes inherit from it. Hold it, so that another is chosen.
		claimed, done := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(done)
			onBackgroundThread(core, func() {
				close(claimed)
				body()
			})
		}()
		<-claimed
		runtime.UnlockOSThread()
		<-done
		return
	}
	// If a sandbox refuses either call, the audit shows the effect.
	_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), nicest)
	if core >= 0 {
		var only unix.CPUSet
		only.Set(core)
		_ = unix.SchedSetaffinity(0, &only)
	}
	body()
}

// threadCPU returns the CPU time that the calling thread has used.
func threadCPU() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock
	return time.Duration(now.Nano())
}
