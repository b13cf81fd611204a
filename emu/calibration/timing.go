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

// group is trials that are run in order, in one workspace.
type group struct {
	config media.Config
	trials []*trial
}

// queue leaves a group to the next [session.timeQueued].
func (s *session) queue(config media.Config, trials ...*trial) {
	s.queued = append(s.queued, group{config, trials})
}

// timeQueued adds a point for each queued trial, on one of the compute threads. All jobs take turns, as in a run. So
// none is fresh in the caches, and a spell in which the host is slow falls on every size alike.
func (s *session) timeQueued(ctx context.Context) error {
	groups := s.queued
	s.queued = nil
	_, err := s.cores.Run(ctx, func(thread) error {
		workspaces := make([]*media.Workspace, len(groups))
		for i, g := range groups {
			workspaces[i] = media.NewWorkspace(g.config)
			defer workspaces[i].Close()
			if err := g.warmUp(workspaces[i]); err != nil {
				return err
			}
		}
		start := time.Now()
		for round := 0; round < s.plan.rounds || time.Since(start) < s.plan.timing; round++ {
			for i, g := range groups {
				if err := g.sample(ctx, workspaces[i]); err != nil {
					return err
				}
			}
		}
		for _, g := range groups {
			for _, t := range g.trials {
				s.addPoints(t)
			}
		}
		return nil
	})
	return err
}

func (g group) warmUp(workspace *media.Workspace) error {
	for _, t := range g.trials {
		if _, err := t.jobs[len(t.jobs)-1](workspace); err != nil {
			return err
		}
	}
	return nil
}

func (g group) sample(ctx context.Context, workspace *media.Workspace) error {
	for _, t := range g.trials {
		if err := t.sample(ctx, workspace); err != nil {
			return err
		}
	}
	return nil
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
