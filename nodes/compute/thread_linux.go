package compute

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// allowedCores returns the cores that the process may run on. Where they cannot be read it returns -1 for each.
func allowedCores() []int {
	var allowed unix.CPUSet
	var cores []int
	if unix.SchedGetaffinity(unix.Getpid(), &allowed) == nil {
		for core := 0; len(cores) < allowed.Count(); core++ {
			if allowed.IsSet(core) {
				cores = append(cores, core)
			}
		}
	}
	for len(cores) < runtime.NumCPU() {
		cores = append(cores, -1)
	}
	return cores
}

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
	const nicest = 19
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
