package compute

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// heapHeadroom is how much may be allocated between collections. A collection takes every core for milliseconds,
// which makes packets late, and with a small heap the default would start several a second.
const heapHeadroom = 96 << 20

var tuning struct {
	sync.Mutex
	hosts     int
	procs     int
	gcPercent int
}

// prepareRuntime leaves the scheduler a spare P for every two cores while every compute thread holds one.
// Without any, a goroutine that a packet wakes waits 10 ms or more for a job to be preempted. With more, the threads
// that look for work take the jobs' cores.
// It returns a function that undoes this once the last host has called it.
func prepareRuntime() (restore func()) {
	tuning.Lock()
	defer tuning.Unlock()
	tuning.hosts++
	if tuning.hosts == 1 {
		tuning.procs = runtime.GOMAXPROCS(runtime.NumCPU() + (runtime.NumCPU()+1)/2)
		runtime.GC()
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		// The runtime never aims below 4 MiB scaled by the percentage, so a smaller heap counts as larger.
		const smallestHeap = 32 << 20
		tuning.gcPercent = debug.SetGCPercent(max(100, int(100*heapHeadroom/max(live[0].Value.Uint64(), smallestHeap))))
		touchHeap()
	}
	return func() {
		tuning.Lock()
		defer tuning.Unlock()
		tuning.hosts--
		if tuning.hosts == 0 {
			runtime.GOMAXPROCS(tuning.procs)
			debug.SetGCPercent(tuning.gcPercent)
		}
	}
}

// touchHeap takes the page faults of a growing heap now, so that they are not counted as the cost of the first jobs.
func touchHeap() {
	space := make([]byte, heapHeadroom)
	for i := 0; i < len(space); i += os.Getpagesize() {
		space[i] = 1
	}
	runtime.GC()
}
