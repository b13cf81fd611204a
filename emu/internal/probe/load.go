package probe

import (
	"context"
	"errors"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/compute"
)

// Synthesise keeps every core busy with view synthesis, on the threads that a run uses, until stop is called.
func Synthesise(ctx context.Context, clock *linkmodel.Clock) (stop func() (jobs int, err error), err error) {
	job, err := hostwatch.TheFixedJob()
	if err != nil {
		return nil, err
	}
	host := compute.NewHost(clock, job.NewWorkspace)
	// With two jobs under way for each core, a thread never waits for its next.
	feeders := 2 * runtime.NumCPU()
	processors := host.NewProcessors(feeders, 0, 1)
	lowerShield := host.Shield()
	ctx, cancel := context.WithCancel(ctx)
	var feeding errgroup.Group
	for range feeders {
		feeding.Go(func() (err error) {
			for err == nil {
				_, err = processors.Run(ctx, job.Do)
			}
			if errors.Is(err, context.Canceled) {
				return nil
			}
			return err
		})
	}
	return func() (int, error) {
		cancel()
		err := feeding.Wait()
		lowerShield()
		host.Close()
		return processors.Usage().Jobs, err
	}, nil
}
