package compute

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// onBackgroundThread runs body on a thread that any other may preempt at once. Without privilege a thread cannot
// regain its priority, so the calling goroutine must end afterwards, which ends the thread.
func onBackgroundThread(body func()) {
	runtime.LockOSThread()
	if unix.Gettid() == unix.Getpid() {
		// The main thread never ends, and child processes inherit from it. Hold it, so that another is chosen.
		claimed, done := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(done)
			onBackgroundThread(func() {
				close(claimed)
				body()
			})
		}()
		<-claimed
		runtime.UnlockOSThread()
		<-done
		return
	}
	const nicest = 19
	if unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_IDLE, Nice: nicest}, 0) != nil {
		// If a sandbox refuses this too, the audit shows the effect as late packets.
		_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), nicest)
	}
	body()
}

// threadCPU returns the CPU time that the calling thread has used.
func threadCPU() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock
	return time.Duration(now.Nano())
}
