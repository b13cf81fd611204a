package compute

import (
	"os"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// shortSlice is the least that Linux allows. From 6.12 on, a thread that wakes with a shorter slice than the running
	// one takes its core at once, instead of at the next tick. Earlier kernels ignore it.
	shortSlice = 100 * time.Microsecond
	// The runtime starts threads now and then, so their list is read again after this long.
	threadListLife = 300 * time.Millisecond
)

// shield is how the process's other threads, which carry the network, are scheduled beside the compute threads.
// There is one for the process, and it is up for one host at a time.
var shield struct {
	sync.Mutex
	host    *cores // nil while it is down
	threads []int
	listed  time.Time
}

// Shield keeps the network and the jobs out of each other's way until lower is called. The process's other threads get
// short slices, so that they come before any job. On a host of two cores they are also kept off the second while a
// job runs there: the runtime wakes a spare thread for almost every packet, which would otherwise halve the job's pace.
// A process that is started meanwhile inherits both.
func (h *Host[W]) Shield() (lower func()) {
	shield.Lock()
	defer shield.Unlock()
	if shield.host != nil {
		return func() {}
	}
	shield.host = &h.cores
	listThreads()
	setSlices(shortSlice)
	return sync.OnceFunc(func() {
		shield.Lock()
		defer shield.Unlock()
		shield.host = nil
		listThreads()
		setSlices(0)
		if h.hasTwoCores() {
			confineThreads(h.cores)
		}
	})
}

func (h *Host[W]) hasTwoCores() bool { return len(h.cores) == 2 && h.cores[1] >= 0 }

// claimCore and yieldCore go around each job of a thread.
func (h *Host[W]) claimCore(thread int) {
	if thread == 1 && h.hasTwoCores() {
		shield.Lock()
		defer shield.Unlock()
		if shield.host == &h.cores {
			confineThreads(h.cores[:1])
		}
	}
}

func (h *Host[W]) yieldCore(thread int) {
	if thread == 1 && h.hasTwoCores() {
		shield.Lock()
		defer shield.Unlock()
		if shield.host != &h.cores {
			return
		}
		if time.Since(shield.listed) > threadListLife {
			listThreads()
		}
		confineThreads(h.cores)
	}
}

// The functions below need the lock. A thread may have ended, or a sandbox may refuse; the audit shows any effect.

// listThreads finds the threads that are not compute threads.
func listThreads() {
	shield.threads, shield.listed = shield.threads[:0], time.Now()
	entries, _ := os.ReadDir("/proc/self/task")
	for _, entry := range entries {
		thread, _ := strconv.Atoi(entry.Name())
		if attr, err := unix.SchedGetAttr(thread, 0); err == nil && attr.Nice < nicest {
			shield.threads = append(shield.threads, thread)
		}
	}
}

// setSlices takes 0 for the kernel's default.
func setSlices(slice time.Duration) {
	for _, thread := range shield.threads {
		if attr, err := unix.SchedGetAttr(thread, 0); err == nil && attr.Policy == unix.SCHED_NORMAL {
			attr.Runtime = uint64(slice)
			_ = unix.SchedSetAttr(thread, attr, 0)
		}
	}
}

func confineThreads(to cores) {
	var set unix.CPUSet
	for _, core := range to {
		set.Set(core)
	}
	for _, thread := range shield.threads {
		_ = unix.SchedSetaffinity(thread, &set)
	}
}
