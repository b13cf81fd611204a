package emu

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/vremu/vremu/emu/internal/faults"
	"github.com/vremu/vremu/emu/internal/prepared"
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

// emulate runs a scenario on real sockets, and writes everything but the request figures into the summary.
func emulate(ctx context.Context, run *prepared.Run, o *options, records *recorder, summary *result.Summary) error {
	s := run.Scenario
	bed := &testbed{scenario: s, contentSide: contentSide{Run: run}}
	defer bed.finishInspection(summary)
	defer bed.close()
	if err := bed.build(ctx, o); err != nil {
		if ctx.Err() != nil {
			return fmt.Errorf("stopped before anything was measured: %w", ctx.Err())
		}
		return err
	}
	summary.Engine = "emu"
	summary.Basis = []string{
		"measured: MTP, its stages up to the decoded picture, CPU time and traffic",
		"modelled: link and radio rates and delays, and the display's refresh",
	}
	summary.Basis = append(summary.Basis, bed.namespaceBasis()...)
	if s.Dilation > 1 {
		summary.Basis = append(summary.Basis,
			fmt.Sprintf("dilated: the run was %g times slower than the wall clock, and every time is the scenario's", s.Dilation),
			"dilated: each job holds its processor for its CPU time, so processors look faster only through their speed key",
			fmt.Sprintf("dilated: QUIC's own CPU time shrinks %g times, and so do quic-go's fixed timers, which do not stretch", s.Dilation))
	}

	audit, err := startAudit(bed)
	if err != nil {
		return err
	}
	start := bed.clock.Now() + time.Duration(float64(lead)/s.Dilation)
	bed.cluster.Begin(start)
	bed.clock.Do(func(_ time.Duration, network *linkmodel.Network) { network.At(start, bed.fabric.Begin) })

	// Requests are issued until ctx ends, and those under way go on for a little longer.
	finishing, abort := context.WithCancel(bed.cluster.Context())
	defer abort()
	issuing, stopIssuing := context.WithCancel(finishing)
	defer context.AfterFunc(ctx, stopIssuing)()
	var background sync.WaitGroup
	defer background.Wait()
	defer abort()
	background.Go(func() { bed.runRadio(finishing, start) })
	background.Go(func() { bed.runFaults(finishing, start) })
	background.Go(func() { bed.reportProgress(finishing, start, records, o) })

	crowd := newAudience(bed, start, records, o)
	crowd.issue(issuing, finishing)
	_ = bed.clock.SleepUntil(issuing, start+s.Duration)
	summary.Partial = issuing.Err() != nil && bed.clock.Now() < start+s.Duration
	summary.Seconds = min(max(bed.clock.Now()-start, 0), s.Duration).Round(time.Millisecond).Seconds()
	hostErr := audit.watch.Stop(&summary.Fidelity)
	cutShort := crowd.wait(ctx, abort)
	summary.Partial = summary.Partial || cutShort
	if err := errors.Join(context.Cause(bed.cluster.Context()), hostErr, bed.commandsErr(), bed.clock.SleepUntil(context.WithoutCancel(ctx), start)); err != nil {
		return err
	}

	bed.clock.Do(func(now time.Duration, _ *linkmodel.Network) { bed.fabric.Fill(now, summary) })
	bed.describeNodes(bed.clock.Now()-start, summary)
	if err := audit.finish(crowd, &summary.Fidelity); err != nil {
		return err
	}
	bed.describeContent(crowd, summary)
	return nil
}

// runFaults does to the nodes what the events ask for. The links follow their own events.
func (t *testbed) runFaults(ctx context.Context, start time.Duration) {
	for change := range faults.Changes(t.scenario, t.Graph) {
		if t.clock.SleepUntil(ctx, start+change.At) != nil {
			return
		}
		for _, node := range change.Nodes {
			t.cluster.SetStopped(node, change.Begins)
		}
		for _, pair := range change.Pairs {
			t.cluster.SetCutOff(pair[0], pair[1], change.Begins)
		}
	}
}

func (t *testbed) reportProgress(ctx context.Context, start time.Duration, records *recorder, o *options) {
	ticker := time.NewTicker(progressPeriod)
	defer ticker.Stop()
	for {
		done := min(max(float64(t.clock.Now()-start)/float64(t.scenario.Duration), 0), 1)
		o.report(Progress{Phase: Measuring, Done: done, Requests: int(records.count.Load())})
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
