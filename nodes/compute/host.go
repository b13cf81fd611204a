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
	"time"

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
	tasks   chan task[W]
	threads sync.WaitGroup
	restore func()
	stalls  linkmodel.LatenessRecorder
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
	h := &Host[W]{clock: clock, tasks: make(chan task[W]), restore: prepareRuntime()}
	for _, core := range allowedCores() {
		workspace := newWorkspace()
		h.threads.Go(func() {
			onBackgroundThread(core, func() {
				for task := range h.tasks {
					before := spentSoFar(workspace)
					err := task.work(workspace)
					task.done <- finished{spentSoFar(workspace).since(before), err}
				}
			})
		})
	}
	return h
}

// run waits for a thread, unless ctx ends first. Work that has begun is always waited for.
func (h *Host[W]) run(ctx context.Context, work func(W) error) finished {
	done := make(chan finished, 1)
	select {
	case h.tasks <- task[W]{work: work, done: done}:
		return <-done
	case <-ctx.Done():
		return finished{err: ctx.Err()}
	}
}

// TakeStalls returns how much longer than their processor time jobs took, since the last call.
func (h *Host[W]) TakeStalls() linkmodel.Lateness { return h.stalls.Take() }

// Close ends the threads. No job may be under way or start afterwards.
func (h *Host[W]) Close() {
	close(h.tasks)
	h.threads.Wait()
	h.restore()
}
