package compute

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/vremu/vremu/linkmodel"
)

// ErrQueueFull refuses a job when every processor is busy and the queue has no room.
var ErrQueueFull = errors.New("the compute queue is full")

// Job is the timing of one piece of work. The instants are on the packet clock.
type Job struct {
	Queued, Started, Done time.Duration
	// CPU is the thread CPU time that the work took on this host.
	CPU time.Duration
	// Codec is the part of CPU that went to decoding and encoding. The rest is the job's kernel.
	Codec CodecCPU
	// Cost is how long the job should hold its processor, at that processor's speed.
	Cost time.Duration
}

// Stall returns how much longer than its cost the job held its processor, for want of one of the host's cores.
func (j Job) Stall() time.Duration { return max(0, j.Done-j.Started-j.Cost) }

// CodecCPU is CPU time in codecs.
type CodecCPU struct{ Decode, Encode time.Duration }

// Plus returns the sum of two.
func (c CodecCPU) Plus(other CodecCPU) CodecCPU {
	return CodecCPU{c.Decode + other.Decode, c.Encode + other.Encode}
}

// Usage is what a node's processors have done.
type Usage struct {
	Jobs, Refused int
	CPU           time.Duration
	// Busy is the summed time for which a processor was held.
	Busy time.Duration
}

// Processors is one node's processors and their first-come queue. It is safe for concurrent use.
type Processors[W Workspace] struct {
	host  *Host[W]
	free  *semaphore.Weighted
	limit int
	speed float64

	mu      sync.Mutex
	present int // jobs running or waiting
	usage   Usage
}

// NewProcessors returns count processors, for which up to queue jobs may wait. A job takes its CPU time divided
// by speed. A speed above the clock's dilation cannot be kept up, and shows as stalls.
func (h *Host[W]) NewProcessors(count, queue int, speed float64) *Processors[W] {
	p := &Processors[W]{host: h, speed: speed, free: semaphore.NewWeighted(int64(count))}
	if count > 0 {
		p.limit = count + queue
	}
	return p
}

// Run waits for a processor and does the work on it. If ctx ends while the job waits, the work is not done.
func (p *Processors[W]) Run(ctx context.Context, work func(W) error) (Job, error) {
	return p.occupy(ctx, func(job *Job) (time.Duration, error) {
		done := p.host.run(ctx, work)
		job.CPU, job.Codec = done.cpu, done.codec
		return job.CPU, done.err
	})
}

// Hold does no work, but keeps a processor for as long as work of that calibrated CPU time would.
func (p *Processors[W]) Hold(ctx context.Context, calibrated time.Duration) (Job, error) {
	return p.occupy(ctx, func(*Job) (time.Duration, error) { return calibrated, nil })
}

func (p *Processors[W]) occupy(ctx context.Context, work func(*Job) (time.Duration, error)) (Job, error) {
	clock := p.host.clock
	job := Job{Queued: clock.Now()}
	if !p.enter() {
		return Job{}, ErrQueueFull
	}
	if err := p.free.Acquire(ctx, 1); err != nil {
		p.leave(job)
		return Job{}, err
	}
	release := func(job Job, now time.Duration) Job {
		job.Done = now
		p.host.stalls.Record(job.Stall())
		p.free.Release(1)
		p.leave(job)
		return job
	}

	job.Started = clock.Now()
	cost, err := work(&job)
	job.Cost = time.Duration(float64(cost) / p.speed)
	if err != nil {
		return release(job, clock.Now()), err
	}
	// The work is over too soon if the processor is slow or the clock is dilated. Holding on undoes that.
	if err := clock.SleepUntil(ctx, job.Started+job.Cost); err != nil {
		// The caller has gone, but work that has begun keeps its processor to the end.
		clock.Do(func(now time.Duration, network *linkmodel.Network) {
			network.At(max(now, job.Started+job.Cost), func(now time.Duration) { release(job, now) })
		})
		return job, err
	}
	return release(job, clock.Now()), nil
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

func (p *Processors[W]) leave(job Job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.present--
	p.usage.Busy += job.Done - job.Started
	if job.Cost > 0 {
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
