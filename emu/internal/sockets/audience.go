package sockets

import (
	"context"
	"image"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/content"
)

// maxOutstanding bounds the memory that an open loop can take. Requests beyond it fail, and the run is invalid.
const maxOutstanding = 10_000

// audience is every UE's viewer, for one pass.
type audience struct {
	bed          *testbed.Testbed
	pass         *experiment.Pass
	start        time.Duration
	wantPictures bool
	viewers      []*viewer
	samples      *samples
	// ended takes requests off the timed path, to the goroutine that recording counts.
	ended     chan endedRequest
	recording sync.WaitGroup
	// delays belongs to that goroutine until close.
	delays delayTally
	close  func()
	stalls *stallLog

	lateness    linkmodel.LatenessRecorder
	requests    sync.WaitGroup
	outstanding atomic.Int64
	shed        atomic.Int64
}

type endedRequest struct {
	record  result.Record
	picture *image.YCbCr
	display recorder.Display
}

// newAudience returns an audience that the caller must close, with no request under way. The hooks have then had them all.
func newAudience(bed *testbed.Testbed, pass *experiment.Pass, hooks Hooks) (_ *audience, err error) {
	s := pass.Scenario
	a := &audience{
		bed: bed, pass: pass, wantPictures: hooks.Picture != nil, samples: newSamples(s, len(bed.Fabric.UEs)),
		ended: make(chan endedRequest, 256), delays: delayTally{budget: s.Display.Budget}, stalls: newStallLog(bed.Clock, s),
	}
	for _, ue := range bed.Fabric.UEs {
		name := bed.Fabric.Name(ue)
		v := &viewer{audience: a, id: ue, name: name, display: recorder.NewDisplay(s, name)}
		if s.Content.Kind.Has(content.Viewports) {
			v.headset = bed.Cluster.Node(ue).NewHeadset()
		}
		if s.Workload.Arrivals == scenario.Player {
			if v.session, err = pass.Workload.Session(name, bed.Run.Setup.Ladder); err != nil {
				return nil, err
			}
		}
		a.viewers = append(a.viewers, v)
	}
	a.recording.Go(func() {
		for request := range a.ended {
			a.delays.add(&request.record, request.display)
			hooks.Record(&request.record)
			if request.picture != nil && request.record.Status == result.Completed {
				hooks.Picture(request.record, request.picture)
			}
		}
	})
	a.close = sync.OnceFunc(func() {
		close(a.ended)
		a.recording.Wait()
	})
	return a, nil
}

// issue returns when every request has been issued, or issuing has ended. Requests last until finishing ends.
func (a *audience) issue(issuing, finishing context.Context, start time.Duration) {
	a.start = start
	var active sync.WaitGroup
	for _, v := range a.viewers {
		if v.session != nil {
			active.Go(func() { v.play(issuing, finishing) })
		} else {
			active.Go(func() { v.look(issuing, finishing) })
		}
		if v.headset != nil && a.pass.Scenario.Display.Warp > 0 && !a.bed.Calibrated() {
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
func (a *audience) now() time.Duration { return a.bed.Clock.Now() - a.start }

func (a *audience) sleepUntil(ctx context.Context, at time.Duration) (reached bool) {
	return a.bed.Clock.SleepUntil(ctx, a.start+at) == nil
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
	warp.Latency, warp.Done = warps.Distribution(), warps.Count()
	if warp.Done+warp.Missed > 0 {
		summary.Warp = &warp
	}
}
