package probe

import (
	"context"
	"errors"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// Synthesise keeps every core busy with view synthesis, on the threads that a run uses, until stop is called.
func Synthesise(ctx context.Context, clock *linkmodel.Clock) (stop func() (jobs int, err error), err error) {
	config := media.Config{Pool: 1, Quality: 80, Seed: 1, Catalogue: content.Catalogue{
		Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: 4, Levels: []content.Resolution{{Width: 480, Height: 270}},
	}}
	library, err := media.NewLibrary(ctx, config, nil)
	if err != nil {
		return nil, err
	}
	left, right := library.Payload(content.Item{}), library.Payload(content.Item{Column: 2})
	host := compute.NewHost(clock, func() *media.Workspace { return media.NewWorkspace(config) })
	// With two jobs under way for each core, a thread never waits for its next.
	feeders := 2 * runtime.NumCPU()
	processors := host.NewProcessors(feeders, 0, 1)
	ctx, cancel := context.WithCancel(ctx)
	var feeding errgroup.Group
	for range feeders {
		feeding.Go(func() (err error) {
			for err == nil {
				_, err = processors.Run(ctx, func(workspace *media.Workspace) error {
					_, err := workspace.Synthesise(content.Item{Column: 1}, left, right)
					return err
				})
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
		host.Close()
		return processors.Usage().Jobs, err
	}, nil
}
