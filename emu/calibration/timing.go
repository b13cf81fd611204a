package calibration

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/nodes/media"
)

// job does one operation and returns the payload that it made, if any.
type job func(*media.Workspace) ([]byte, error)

// trial is the jobs of one point: the same kind of work on different pictures.
type trial struct {
	heldOut bool
	works   []Work
	jobs    []job
	// makes, if set, has the length of the jobs' payloads recorded as that kind.
	makes Payload

	// What each job took in each round, and the length of what it made.
	samples [][]time.Duration
	lengths []int
}

func (t *trial) add(work Work, do job) {
	t.works, t.jobs = append(t.works, work), append(t.jobs, do)
	t.samples, t.lengths = append(t.samples, nil), append(t.lengths, 0)
}

// timeTrials adds a point for each trial. All are timed in order, in one workspace on one of the compute threads.
func (s *session) timeTrials(ctx context.Context, config media.Config, trials ...*trial) error {
	_, err := s.cores.Run(ctx, func(thread) error {
		workspace := media.NewWorkspace(config)
		defer workspace.Close()
		for _, t := range trials {
			if _, err := t.jobs[len(t.jobs)-1](workspace); err != nil { // to warm up
				return err
			}
		}
		// Jobs take turns, as in a run. None is fresh in the caches, and a burst of noise spoils few samples of each.
		for range s.plan.rounds {
			for _, t := range trials {
				if err := t.sample(ctx, workspace); err != nil {
					return err
				}
			}
		}
		for _, t := range trials {
			s.addPoints(t)
		}
		return nil
	})
	return err
}

func (t *trial) sample(ctx context.Context, workspace *media.Workspace) error {
	for i, do := range t.jobs {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		before := jobCPU(workspace)
		made, err := do(workspace)
		if err != nil {
			return err
		}
		t.samples[i], t.lengths[i] = append(t.samples[i], jobCPU(workspace)-before), len(made)
	}
	return nil
}

func (s *session) addPoints(t *trial) {
	work := Work{
		Op: t.works[0].Op, Codec: s.codec,
		InputPixels:    mean(t.works, func(w Work) int { return w.InputPixels }),
		OutputPixels:   mean(t.works, func(w Work) int { return w.OutputPixels }),
		Inputs:         mean(t.works, func(w Work) int { return w.Inputs }),
		ViewportPixels: t.works[0].ViewportPixels,
	}
	s.profile.Costs = append(s.profile.Costs, CostPoint{
		Work: work, CPU: mean(t.samples, median), Check: Check{HeldOut: t.heldOut},
	})
	if t.makes != "" {
		s.addSize(t.makes, work.OutputPixels, t.heldOut, t.lengths)
	}
}

func (s *session) addSize(payload Payload, pixels int, heldOut bool, lengths []int) {
	s.profile.Sizes = append(s.profile.Sizes, SizePoint{
		Payload: payload, Codec: s.codec, Pixels: pixels, Check: Check{HeldOut: heldOut},
		Bytes: mean(lengths, func(length int) int { return length }),
	})
}

// mean rounds to the nearest whole number.
func mean[E any, N int | time.Duration](all []E, value func(E) N) (sum N) {
	for _, one := range all {
		sum += value(one)
	}
	return (sum + N(len(all)/2)) / N(len(all))
}

func median(samples []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(samples))[len(samples)/2]
}

// jobCPU reads the clock that a node is charged by: that of the calling thread and the workspace's processes.
func jobCPU(workspace *media.Workspace) time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock
	return time.Duration(now.Nano()) + workspace.ExternalCPU()
}
