package calibration

import (
	"context"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// idlePause is about the time between one core's jobs in a lightly loaded run.
const idlePause = 40 * time.Millisecond

// measureWake finds how much more a decoding costs after a pause than it does again a few jobs later.
func (s *session) measureWake(ctx context.Context) error {
	const scenes = 3
	config := ladderConfig(s.codec, scenes, content.Resolution{Width: 480, Height: 270})
	library, err := media.NewLibrary(ctx, config, nil)
	if err != nil {
		return err
	}
	_, err = s.cores.Run(ctx, func(thread) error {
		workspace := media.NewWorkspace(config)
		defer workspace.Close()
		var extra []time.Duration
		for pause := 0; pause <= s.plan.pauses && ctx.Err() == nil; pause++ {
			time.Sleep(idlePause)
			var costs [scenes + 1]time.Duration
			for i := range costs {
				before := jobCPU(workspace)
				if _, err := workspace.Decode(library.Payload(content.Item{Video: (pause + i) % scenes})); err != nil {
					return err
				}
				costs[i] = jobCPU(workspace) - before
			}
			extra = append(extra, costs[0]-costs[scenes])
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		s.profile.Wakes[s.codec] = max(median(extra[1:]), 0) // the first only warmed up
		return nil
	})
	return err
}
