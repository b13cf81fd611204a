package emu

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/model"
	"github.com/vremu/vremu/emu/internal/sockets"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// runEngine prepares a scenario, runs it, and fills the summary.
func runEngine(ctx context.Context, s *scenario.Scenario, o *options, folder *result.Folder, summary *result.Summary) error {
	if s.Engine == scenario.Model && (o.onPicture != nil || o.rni != nil || o.inspection.Wanted()) {
		return testbed.BadInput(s.Name, "engine", "the model has no packets, pictures or RNI API to give", "use --engine emu")
	}
	var ended atomic.Int64
	phase := func(phase Phase) func(float64) {
		return func(done float64) { o.report(Progress{Phase: phase, Done: done, Requests: int(ended.Load())}) }
	}
	solving := false
	run, err := experiment.New(ctx, s, experiment.Progress{Encoding: phase(Encoding), Solving: func(done float64) {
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
	tally := result.NewTally(s.Display.Budget)
	record := func(record *result.Record) {
		ended.Add(1)
		tally.Add(record)
		run.Score(record)
		// A folder that takes no more ends the run, and reports the cause when it is finished.
		if folder != nil && folder.Add(record) != nil {
			interrupt()
		}
		if o.onRecord != nil {
			o.onRecord(*record)
		}
	}
	if s.Engine == scenario.Model {
		err = model.Run(ctx, run, model.Hooks{Record: record, Progress: phase(Modelling)}, summary)
	} else {
		hooks := sockets.Hooks{Record: record, Picture: o.onPicture, LeadingIn: phase(LeadingIn), Progress: phase(Measuring)}
		if folder != nil {
			hooks.SaveFrame = folder.AddFrame
		}
		o.report(Progress{Phase: Connecting})
		err = sockets.Run(ctx, run, testbed.Options{Namespaces: o.namespaces, Inspection: &o.inspection, API: o.rni}, hooks, summary)
	}
	tally.Fill(summary)
	if err == nil {
		run.Describe(summary)
	}
	return err
}
