package calibration

import (
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// realTimeRate is the frames per second of one stream.
const realTimeRate = 30

func ladderConfig(codec string, scenes int, levels ...content.Resolution) media.Config {
	return media.Config{
		Catalogue: content.Catalogue{Kind: content.Ladder, Videos: scenes, Segments: 1, Rows: 1, Columns: 1, Levels: levels},
		Pool:      scenes, Codec: codec, Quality: quality, Seed: seed,
	}
}

// measureLadder times decoding and transcoding on one core, with what is queued, and then transcoding on all.
func (s *session) measureLadder(ctx context.Context) error {
	ladder := s.plan.ladder
	config := ladderConfig(s.codec, s.plan.ladderScenes)
	for _, rung := range ladder {
		config.Catalogue.Levels = append(config.Catalogue.Levels, rung.size())
	}
	library, err := media.NewLibrary(ctx, config, nil)
	if err != nil {
		return err
	}
	var trials, counted []*trial
	var counts []Transcoding
	for from, high := range ladder {
		trials = append(trials, s.decoding(library, config.Pool, Rung, from, high))
		for to := from + 1; to < len(ladder); to++ {
			low := ladder[to]
			t := &trial{heldOut: high.heldOut || low.heldOut}
			if t.heldOut && to > from+1 {
				continue
			}
			for video := range config.Pool {
				source := library.Payload(content.Item{Video: video, Level: from})
				t.add(Work{Op: Transcode, InputPixels: high.size().Pixels(), OutputPixels: low.size().Pixels(), Inputs: 1},
					func(w *media.Workspace) ([]byte, error) {
						return w.Transcode(content.Item{Video: video, Level: to}, source)
					})
			}
			trials = append(trials, t)
			if !t.heldOut {
				counted = append(counted, t)
				counts = append(counts, Transcoding{Codec: s.codec, From: high.height, To: low.height})
			}
		}
	}
	s.queue(config, trials...)
	if err := s.timeQueued(ctx); err != nil {
		return err
	}

	workspaces := make([]*media.Workspace, runtime.NumCPU())
	for i := range workspaces {
		workspaces[i] = media.NewWorkspace(config)
		defer workspaces[i].Close()
	}
	for i, t := range counted {
		rate, err := s.rateOnAllCores(ctx, workspaces, t.jobs)
		if err != nil {
			return err
		}
		counts[i].RealTime = math.Ceil(100*rate/realTimeRate) / 100
	}
	s.profile.Transcodings = append(s.profile.Transcodings, counts...)
	return nil
}

// rateOnAllCores returns the jobs per second of wall time that all cores do together. Each counts whole passes over
// the jobs, from when all are warm, and keeps working until all have counted.
func (s *session) rateOnAllCores(ctx context.Context, workspaces []*media.Workspace, jobs []job) (rate float64, err error) {
	var warm sync.WaitGroup
	var counting atomic.Int64
	warm.Add(len(workspaces))
	counting.Store(int64(len(workspaces)))
	rates := make([]float64, len(workspaces))
	group, ctx := errgroup.WithContext(ctx)
	for core, workspace := range workspaces {
		ready := sync.OnceFunc(warm.Done)
		work := func(thread) error {
			_, err := jobs[0](workspace)
			ready()
			warm.Wait()
			start := time.Now()
			for done := 1; err == nil && counting.Load() > 0; done++ {
				_, err = jobs[done%len(jobs)](workspace)
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				if elapsed := time.Since(start); rates[core] == 0 && done%len(jobs) == 0 && elapsed >= s.plan.window {
					rates[core] = float64(done) / elapsed.Seconds()
					counting.Add(-1)
				}
			}
			return err
		}
		group.Go(func() error {
			defer ready()
			_, err := s.cores.Run(ctx, work)
			return err
		})
	}
	err = group.Wait()
	for _, one := range rates {
		rate += one
	}
	return rate, err
}
