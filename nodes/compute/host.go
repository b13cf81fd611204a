// Package compute runs the pixel work of every node without disturbing the network's timing.
//
// A [Host] is the machine's cores: one thread for each, at the lowest priority, so that packets and requests always
// come first. [Processors] is what the scenario gives one node: a number of jobs at a time, and a queue. A job that
// holds a node's processor but has to wait for a core is a flaw of the emulation, and is recorded as a stall.
//
// New code should not import this package: it is public only so that existing programs keep working.
package compute

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/vremu/vremu/linkmodel"
)

// Workspace is what one thread's jobs work in.
type Workspace interface {
	// ExternalCPU returns the CPU time that its helper processes have used so far. Jobs are charged for it.
	ExternalCPU() time.Duration
}

// coder is a workspace that keeps running totals of the CPU time in its codecs, its helper processes' included.
type coder interface {
	CodecCPU() (decode, encode time.Duration)
}

// Host is the threads that all nodes share, each with its own workspace.
type Host[W Workspace] struct {
	clock   *linkmodel.Clock
	cores   cores
	tasks   []chan task[W] // by thread, as cores
	threads sync.WaitGroup
	restore func()
	stalls  linkmodel.LatenessRecorder

	// free counts the threads that are not busy. Jobs wait for it in the order that they came.
	free *semaphore.Weighted
	busy []atomic.Bool
}

type task[W any] struct {
	work func(W) error
	done chan<- finished
}

type finished struct {
	spent
	err error
}

// spent is CPU time in all, and the codecs' part of it.
type spent struct {
	cpu   time.Duration
	codec CodecCPU
}

// spentSoFar must be called on the workspace's thread.
func spentSoFar(workspace Workspace) spent {
	total := spent{cpu: threadCPU() + workspace.ExternalCPU()}
	if counting, ok := workspace.(coder); ok {
		total.codec.Decode, total.codec.Encode = counting.CodecCPU()
	}
	return total
}

func (s spent) since(before spent) spent {
	return spent{s.cpu - before.cpu, CodecCPU{s.codec.Decode - before.codec.Decode, s.codec.Encode - before.codec.Encode}}
}

// NewHost starts the threads. Until Close, it also raises GOMAXPROCS and spaces out garbage collection.
func NewHost[W Workspace](clock *linkmodel.Clock, newWorkspace func() W) *Host[W] {
	cores := allowedCores()
	h := &Host[W]{
		clock: clock, cores: cores, restore: prepareRuntime(),
		free: semaphore.NewWeighted(int64(len(cores))), busy: make([]atomic.Bool, len(cores)),
	}
	for _, core := range cores {
		thread, tasks, workspace := len(h.tasks), make(chan task[W], 1), newWorkspace()
		h.tasks = append(h.tasks, tasks)
		// A shield tells a compute thread by its priority, so that must be set before this returns.
		ready := make(chan struct{})
		h.threads.Go(func() {
			onBackgroundThread(core, func() {
				close(ready)
				h.serve(thread, tasks, workspace)
			})
		})
		<-ready
	}
	return h
}

func (h *Host[W]) serve(thread int, tasks <-chan task[W], workspace W) {
	for task := range tasks {
		h.claimCore(thread)
		before := spentSoFar(workspace)
		err := task.work(workspace)
		job := spentSoFar(workspace).since(before)
		h.yieldCore(thread)
		h.busy[thread].Store(false)
		h.free.Release(1)
		task.done <- finished{job, err}
	}
}

// run waits for a thread, unless ctx ends first. Work that has begun is always waited for.
func (h *Host[W]) run(ctx context.Context, work func(W) error) finished {
	if err := h.free.Acquire(ctx, 1); err != nil {
		return finished{err: err}
	}
	// The last core comes first, since that is the one which a shield keeps the network off.
	thread := len(h.busy) - 1
	for !h.busy[thread].CompareAndSwap(false, true) {
		thread = (thread + len(h.busy) - 1) % len(h.busy)
	}
	done := make(chan finished, 1)
	h.tasks[thread] <- task[W]{work: work, done: done}
	return <-done
}

// TakeStalls returns how much longer than their processor time jobs took, since the last call.
func (h *Host[W]) TakeStalls() linkmodel.Lateness { return h.stalls.Take() }

// Close ends the threads. No job may be under way or start afterwards.
func (h *Host[W]) Close() {
	for _, tasks := range h.tasks {
		close(tasks)
	}
	h.threads.Wait()
	h.restore()
}
