// Package sockets is the engine on real sockets: it drives the viewers on a testbed, and audits the host meanwhile.
package sockets

import (
	"context"
	"errors"
	"fmt"
	"image"
	"sync"
	"time"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/faults"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
)

const (
	// lead is the wall time between the last handshake and the start, in which the viewers get ready.
	lead = 50 * time.Millisecond
	// grace is the wall time that requests under way get after an interrupt. Cancelling them at once would
	// leave out the slow ones.
	grace = time.Second
	// progressPeriod is in wall time.
	progressPeriod = 250 * time.Millisecond
)

// Hooks is how a caller follows a run.
type Hooks struct {
	// Record is given each request as it ends, and Picture, if set, what each completed one displayed. They are called
	// from one goroutine, off the timed path.
	Record  func(*result.Record)
	Picture func(result.Record, *image.YCbCr)
	// LeadingIn and Progress are given the share of the lead-in and of the measured time that is over, a few times a second.
	LeadingIn, Progress func(done float64)
	// SaveFrame, if set, is given the frames that display.save_frames asks for.
	SaveFrame func(name string, picture image.Image) error
}

// Run measures a scenario, and writes everything but the request figures into the summary. If ctx ends it issues no
// more requests, and marks the summary partial.
func Run(ctx context.Context, run *experiment.Run, with testbed.Options, hooks Hooks, summary *result.Summary) error {
	summary.Started = time.Now().UTC().Truncate(time.Second)
	bed := &testbed.Testbed{Scenario: run.Scenario, Run: run}
	err := measure(ctx, bed, with, hooks, summary)
	bed.Close()
	// A capture that failed does not cost the run its result.
	if incomplete := bed.FinishInspection(); incomplete != nil {
		summary.Basis = append(summary.Basis, incomplete.Error())
	}
	return err
}

func measure(ctx context.Context, bed *testbed.Testbed, with testbed.Options, hooks Hooks, summary *result.Summary) error {
	s := bed.Scenario
	speedBefore, err := getReady(ctx, bed, with, hooks.LeadingIn)
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("stopped before anything was measured: %w", ctx.Err())
	} else if err != nil {
		return err
	}
	describeBasis(s, with, summary)

	crowd, err := newAudience(bed, bed.Run.Measured(), hooks)
	if err != nil {
		return err
	}
	defer crowd.close()
	describeNodes := bed.CountNodes()
	audit, err := startAudit(bed)
	if err != nil {
		return err
	}
	lowerShield := bed.Host.Shield()
	defer lowerShield()
	start := bed.Clock.Now() + time.Duration(float64(lead)/s.Dilation)
	bed.Cluster.Begin(start)
	bed.Clock.Do(func(_ time.Duration, network *linkmodel.Network) { network.At(start, bed.Fabric.Begin) })

	// Requests are issued until ctx ends, and those under way go on for a little longer.
	finishing, abort := context.WithCancel(bed.Cluster.Context())
	defer abort()
	issuing, stopIssuing := context.WithCancel(finishing)
	defer context.AfterFunc(ctx, stopIssuing)()
	var background sync.WaitGroup
	defer background.Wait()
	defer abort()
	background.Go(func() { bed.RunRadio(finishing, start) })
	background.Go(func() { runFaults(finishing, bed, start) })
	background.Go(func() { reportProgress(finishing, bed.Clock, span{start, start + s.Duration}, hooks.Progress) })

	crowd.issue(issuing, finishing, start)
	_ = bed.Clock.SleepUntil(issuing, start+s.Duration)
	summary.Partial = issuing.Err() != nil && bed.Clock.Now() < start+s.Duration
	summary.Seconds = min(max(bed.Clock.Now()-start, 0), s.Duration).Round(time.Millisecond).Seconds()
	hostErr := audit.watch.Stop(&summary.Fidelity)
	cutShort := crowd.wait(ctx, abort)
	lowerShield()
	summary.Partial = summary.Partial || cutShort
	if err := errors.Join(context.Cause(bed.Cluster.Context()), hostErr, bed.CommandsErr(), bed.Clock.SleepUntil(context.WithoutCancel(ctx), start)); err != nil {
		return err
	}

	bed.Clock.Do(func(now time.Duration, _ *linkmodel.Network) { bed.Fabric.Fill(now, summary) })
	describeNodes(bed.Clock.Now()-start, summary)
	warnOfDilatedDrops(summary)
	crowd.close()
	if err := audit.finish(crowd, &summary.Fidelity); err != nil {
		return err
	}
	speed := result.SpeedDrift{Before: speedBefore}
	if speed.After, err = speedAfter(ctx, s, speedBefore); err != nil {
		return err
	}
	describeSpeed(speed, !bed.Calibrated(), bed.Run.Costs.Profile, summary)
	summary.Fidelity.Judge()
	crowd.delays.describe(&summary.Fidelity)
	crowd.describe(summary)
	crowd.samples.judge(bed.Run, hooks.SaveFrame, summary)
	return nil
}

// runFaults does to the nodes what the events ask for. The links follow their own events.
func runFaults(ctx context.Context, t *testbed.Testbed, start time.Duration) {
	for change := range faults.Changes(t.Scenario, t.Run.Graph) {
		if t.Clock.SleepUntil(ctx, start+change.At) != nil {
			return
		}
		for _, node := range change.Nodes {
			t.Cluster.SetStopped(node, change.Begins)
		}
		for _, pair := range change.Pairs {
			t.Cluster.SetCutOff(pair[0], pair[1], change.Begins)
		}
	}
}

func reportProgress(ctx context.Context, clock *linkmodel.Clock, pass span, report func(done float64)) {
	ticker := time.NewTicker(progressPeriod)
	defer ticker.Stop()
	for {
		report(min(max(float64(clock.Now()-pass.from)/float64(pass.to-pass.from), 0), 1))
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
