package emu

import (
	"context"
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/internal/model"
	"github.com/vremu/vremu/emu/internal/prepared"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// runEngine prepares a scenario, runs it, and fills the summary.
func runEngine(ctx context.Context, s *scenario.Scenario, o *options, folder *result.Folder, summary *result.Summary) error {
	if s.Engine == scenario.Model && (o.onPicture != nil || o.rni != nil || len(o.subfolders()) > 0) {
		return &scenario.Error{Problems: []scenario.Problem{{
			File: s.Name, Field: "engine", Cause: "the model has no packets, pictures or RNI API to give", Fix: "use --engine emu",
		}}}
	}
	phase := func(phase Phase) func(float64) {
		return func(done float64) { o.report(Progress{Phase: phase, Done: done}) }
	}
	solving := false
	run, err := prepared.New(ctx, s, prepared.Progress{Encoding: phase(Encoding), Solving: func(done float64) {
		solving = true
		phase(Solving)(done)
	}})
	if err == nil && solving && ctx.Err() != nil {
		return keepPlacement(run, o.folder, summary)
	}
	if err == nil {
		err = model.Warm(ctx, run, phase(Warming))
	}
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("stopped before anything was measured: %w", ctx.Err())
	} else if err != nil {
		return err
	}

	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	records := &recorder{run: run, folder: folder, options: o, tally: result.NewTally(s.Display.Budget), interrupt: interrupt}
	if s.Engine == scenario.Model {
		err = model.Run(ctx, run, model.Hooks{Record: records.add, Progress: func(done float64) {
			o.report(Progress{Phase: Modelling, Done: done, Requests: int(records.count.Load())})
		}}, summary)
	} else {
		summary.Started = time.Now().UTC().Truncate(time.Second)
		stop := records.listen()
		err = emulate(ctx, run, o, records, summary)
		stop()
	}
	records.tally.Fill(summary)
	if err == nil {
		run.Describe(summary)
	}
	return err
}
