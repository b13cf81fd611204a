package emu

import (
	"context"
	"errors"
	"image"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// maxOutstanding bounds the memory that an open loop can take. Requests beyond it fail, and the run is invalid.
const maxOutstanding = 10_000

var (
	errTimedOut = errors.New("timed out")
	errShed     = errors.New("the emulator had too many requests under way")
)

// audience is every UE's viewer. Viewers are an open loop: each request is issued when its pose is due,
// whatever has become of the ones before.
type audience struct {
	bed          *testbed
	start        time.Duration
	records      *recorder
	wantPictures bool
	workload     *workload.Workload
	ladder       []unit.Rate

	lateness    linkmodel.LatenessRecorder
	requests    sync.WaitGroup
	outstanding atomic.Int64
	shed        atomic.Int64
}

func newAudience(bed *testbed, start time.Duration, records *recorder, o *options) *audience {
	a := &audience{bed: bed, start: start, records: records, wantPictures: o.onPicture != nil, workload: workload.New(bed.scenario)}
	for level := range bed.scenario.Content.Levels {
		frame := bed.library.Size(content.Item{Level: level})
		a.ladder = append(a.ladder, unit.RateOf(frame, bed.scenario.Content.FrameRate.Period()))
	}
	return a
}

// issue returns when every request has been issued, or issuing has ended. Requests last until finishing ends.
func (a *audience) issue(issuing, finishing context.Context) {
	var viewers sync.WaitGroup
	for _, ue := range a.bed.fabric.UEs {
		viewers.Go(func() { a.view(issuing, finishing, ue) })
	}
	viewers.Wait()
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

func (a *audience) view(issuing, finishing context.Context, ue scheme.NodeID) {
	s, name := a.bed.scenario, a.bed.fabric.Name(ue)
	display := account.NewDisplay(s, name)
	abandonPrevious, sequence := func() {}, 0
	for request := range a.workload.Requests(name) {
		if a.bed.clock.SleepUntil(issuing, a.start+request.Due) != nil {
			return
		}
		wish := nodes.Wish{Item: request.Item, Due: a.start + request.Due}
		a.bed.clock.Do(func(time.Duration, *linkmodel.Network) {
			wish.Cell = a.bed.fabric.Serving(ue)
			if s.Workload.Rung == scenario.RadioRung {
				wish.Item.Level = workload.RungFor(a.bed.fabric.Share(ue), a.ladder)
			}
		})
		record := result.Record{UE: name, Sequence: sequence, Cell: a.bed.fabric.Name(wish.Cell), Item: wish.Item, Due: request.Due}
		sequence++
		if s.Workload.Abandon {
			abandonPrevious()
		}
		if a.outstanding.Load() >= maxOutstanding {
			a.shed.Add(1)
			record.Status, record.Error = result.Failed, errShed.Error()
			a.records.ended <- endedRequest{record: record}
			continue
		}
		ctx, abandon := context.WithTimeoutCause(finishing, a.bed.clock.Wall(wish.Due+s.Workload.Timeout-a.bed.clock.Now()), errTimedOut)
		abandonPrevious = abandon
		a.outstanding.Add(1)
		a.requests.Go(func() {
			defer a.outstanding.Add(-1)
			defer abandon()
			a.records.ended <- a.watch(ctx, ue, wish, record, display)
		})
	}
}

func (a *audience) watch(ctx context.Context, ue scheme.NodeID, wish nodes.Wish, record result.Record, display account.Display) endedRequest {
	a.lateness.Record(a.bed.clock.Now() - wish.Due)
	ended := endedRequest{record: record}
	if a.wantPictures {
		wish.Inspect = func(picture *image.YCbCr) { ended.picture = picture }
	}
	delivery, err := a.bed.cluster.Node(ue).Watch(ctx, wish)
	switch {
	case err == nil:
		account.Complete(&ended.record, delivery, wish.Cell, a.bed.fabric.Network, display)
	case errors.Is(context.Cause(ctx), errTimedOut):
		ended.record.Status, ended.record.Error = result.Failed, errTimedOut.Error()
	case ctx.Err() != nil:
		ended.record.Status = result.Cancelled
	default:
		ended.record.Status, ended.record.Error = result.Failed, err.Error()
	}
	return ended
}
