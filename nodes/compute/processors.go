package compute

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// ErrQueueFull refuses a job when every processor is busy and the queue has no room.
var ErrQueueFull = errors.New("the compute queue is full")

// Job is the timing of one piece of work. The instants are on the packet clock.
type Job struct {
	Queued, Started, Done time.Duration
	// CPU is the thread CPU time that the work took on this host.
	CPU time.Duration
}

// Usage is what a node's processors have done.
type Usage struct {
	Jobs, Refused int
	CPU           time.Duration
	// Busy is the summed time for which a processor was held.
	Busy time.Duration
}

// Processors is one node's processors and their first-come queue. It is safe for concurrent use.
type Processors[W any] struct {
	host  *Host[W]
	free  *semaphore.Weighted
	limit int

	mu      sync.Mutex
	present int // jobs running or waiting
	usage   Usage
}

// NewProcessors returns count processors, for which up to queue jobs may wait.
func (h *Host[W]) NewProcessors(count, queue int) *Processors[W] {
	p := &Processors[W]{host: h, free: semaphore.NewWeighted(int64(count))}
	if count > 0 {
		p.limit = count + queue
	}
	return p
}

// Run waits for a processor and does the work on it. If ctx ends while the job waits, the work is not done.
func (p *Processors[W]) Run(ctx context.Context, work func(W) error) (Job, error) {
	clock := p.host.clock
	job := Job{Queued: clock.Now()}
	if !p.enter() {
		return Job{}, ErrQueueFull
	}
	defer p.leave(&job)
	if err := p.free.Acquire(ctx, 1); err != nil {
		return Job{}, err
	}
	defer p.free.Release(1)

	job.Started = clock.Now()
	var err error
	job.CPU, err = p.host.run(ctx, work)
	// On a dilated clock the work seems quicker than it is. Holding the processor for its CPU time undoes that.
	if err == nil {
		err = clock.SleepUntil(ctx, job.Started+job.CPU)
	}
	job.Done = clock.Now()
	p.host.stalls.Record(job.Done - job.Started - job.CPU)
	return job, err
}

func (p *Processors[W]) enter() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.present >= p.limit {
		p.usage.Refused++
		return false
	}
	p.present++
	return true
}

func (p *Processors[W]) leave(job *Job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.present--
	p.usage.Busy += job.Done - job.Started
	if job.CPU > 0 {
		p.usage.Jobs++
		p.usage.CPU += job.CPU
	}
}

// Usage returns the totals so far.
func (p *Processors[W]) Usage() Usage {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.usage
}
