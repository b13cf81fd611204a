package emu

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel"
)

// maxOutstanding bounds the memory that an open loop can take. Requests beyond it fail, and the run is invalid.
const maxOutstanding = 10_000

// audience is every UE's viewer.
type audience struct {
	bed          *testbed
	start        time.Duration
	records      *recorder
	wantPictures bool
	viewers      []*viewer
	samples      *samples

	lateness    linkmodel.LatenessRecorder
	requests    sync.WaitGroup
	outstanding atomic.Int64
	shed        atomic.Int64
}

func newAudience(bed *testbed, start time.Duration, records *recorder, o *options) *audience {
	a := &audience{bed: bed, start: start, records: records, wantPictures: o.onPicture != nil, samples: newSamples(bed.scenario, len(bed.fabric.UEs))}
	for _, ue := range bed.fabric.UEs {
		name := bed.fabric.Name(ue)
		a.viewers = append(a.viewers, &viewer{
			audience: a, id: ue, name: name, display: account.NewDisplay(bed.scenario, name), headset: bed.headsets[ue], session: bed.sessions[ue],
		})
	}
	return a
}

// issue returns when every request has been issued, or issuing has ended. Requests last until finishing ends.
func (a *audience) issue(issuing, finishing context.Context) {
	var active sync.WaitGroup
	for _, v := range a.viewers {
		if v.session != nil {
			active.Go(func() { v.play(issuing, finishing) })
		} else {
			active.Go(func() { v.look(issuing, finishing) })
		}
		if v.headset != nil && a.bed.scenario.Display.Warp > 0 && !a.bed.calibrated() {
			active.Go(func() { v.warp(issuing) })
		}
	}
	active.Wait()
}

// wait returns when every request has ended. Soon after ctx ends it calls abort, and then returns true.
func (a *audience) wait(ctx context.Context, abort func()) (aborted bool) {
	ended := make(chan struct{})
	go func() {
		a.requests.Wait()
		close(ended)
	}()
	select {
	case <-ended:
		return false
	case <-ctx.Done():
	}
	select {
	case <-ended:
		return false
	case <-time.After(grace):
		abort()
		<-ended
		return true
	}
}

// now returns the time from the start of the run.
func (a *audience) now() time.Duration { return a.bed.clock.Now() - a.start }

func (a *audience) sleepUntil(ctx context.Context, at time.Duration) (reached bool) {
	return a.bed.clock.SleepUntil(ctx, a.start+at) == nil
}

// describe writes what the players and the warps did.
func (a *audience) describe(summary *result.Summary) {
	var reports []player.Report
	var warps result.Samples
	var warp result.Warp
	for _, v := range a.viewers {
		if v.session != nil {
			reports = append(reports, v.played)
		}
		warps.Merge(v.warps)
		warp.Missed += v.missedWarps
	}
	summary.Player = workload.Players(reports)
	if warp.Latency, warp.Done = warps.Distribution(), warps.Count(); warp.Done+warp.Missed > 0 {
		summary.Warp = &warp
	}
}
