package sockets

import (
	"context"
	"errors"
	"image"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

var errTimedOut = errors.New(recorder.TimedOut)

// viewer is one UE's person.
type viewer struct {
	*audience
	id      scheme.NodeID
	name    string
	display recorder.Display
	headset *nodes.Headset    // for tiles
	session *workload.Session // for a player

	sequence int
	// segment is the one that the viewer should be seeing.
	segment atomic.Pointer[content.Item]

	bases station.Bases[baseTile]

	// These are read once the viewer has ended.
	played      player.Report
	warps       result.Samples
	missedWarps int
}

// look is an open loop: each request is issued when its pose is due, whatever has become of the ones before.
func (v *viewer) look(issuing, finishing context.Context) {
	abandonPrevious := func() {}
	for request := range v.pass.Workload.Requests(v.name) {
		if !v.sleepUntil(issuing, request.Due) {
			return
		}
		if v.pass.Scenario.Workload.Abandon {
			abandonPrevious()
		}
		abandonPrevious = v.ask(finishing, request, func(result.Record) {})
	}
}

// play is a closed loop: the player asks for a segment once it has the one before, and room for another.
func (v *viewer) play(issuing, finishing context.Context) {
	end := v.pass.Scenario.Duration
	issuing, stop := context.WithTimeout(issuing, v.bed.Clock.Wall(end-v.now()))
	defer stop()
	defer func() {
		v.sleepUntil(issuing, end)
		v.played = v.session.Report(min(v.now(), end))
	}()
	for request := v.session.Next(0); request.Due < end && v.sleepUntil(issuing, request.Due); request = v.session.Next(v.now()) {
		ended := make(chan result.Record, 1)
		v.ask(finishing, request, func(record result.Record) { ended <- record })
		select {
		case record := <-ended:
			v.session.Ended(v.now(), record)
		case <-issuing.Done():
			return
		}
	}
}

// ask issues a request, and returns the function that abandons it.
func (v *viewer) ask(finishing context.Context, request workload.Request, then func(result.Record)) (abandon func()) {
	s := v.pass.Scenario
	asked := nodes.Wish{Item: request.Item, Tiles: request.Tiles, Pose: request.Pose, Due: v.start + request.Due}
	v.bed.Clock.Do(func(time.Duration, *linkmodel.Network) {
		asked.Cell = v.bed.Fabric.CellToAsk(v.id, v.bed.Cluster.Node(v.id).Reaches)
		v.bed.Run.ChooseRung(&asked.Item, func() unit.Rate { return v.bed.Fabric.Share(v.id) })
	})
	v.segment.Store(&request.Item)
	record := result.Record{
		UE: v.name, Sequence: v.sequence, Cell: v.bed.Fabric.Name(asked.Cell), Item: asked.Item, Tiles: len(asked.Tiles), Due: request.Due,
		Calibrated: v.bed.Calibrated(),
	}
	v.sequence++
	decoded := v.stackLayers(&asked)
	end := func(ended endedRequest) {
		then(ended.record)
		v.ended <- ended
	}
	if v.outstanding.Load() >= maxOutstanding {
		v.shed.Add(1)
		decoded(nil)
		record.Status, record.Error = result.Failed, "the emulator had too many requests under way"
		end(endedRequest{record: record})
		return func() {}
	}
	ctx, abandon := context.WithTimeoutCause(finishing, v.bed.Clock.Wall(request.Due+s.Workload.Timeout-v.now()), errTimedOut)
	v.outstanding.Add(1)
	v.requests.Go(func() {
		defer v.outstanding.Add(-1)
		defer abandon()
		end(v.watch(ctx, asked, record, decoded))
	})
	return abandon
}

// baseTile is a request that an enhancement depends on. Once ended is closed, payload is nil unless it was decoded.
type baseTile struct {
	ended   chan struct{}
	payload []byte
}

// stackLayers makes an enhancement that is asked for by itself wait for its base. The result must be told, once, how
// the request has ended.
func (v *viewer) stackLayers(asked *nodes.Wish) (decoded func(payload []byte)) {
	if v.pass.Scenario.Workload.Arrivals != scenario.GoP {
		return func([]byte) {}
	}
	base, isBase := v.bases.Pair(asked.Item)
	if isBase {
		base.ended = make(chan struct{})
		return func(payload []byte) {
			base.payload = payload
			close(base.ended)
		}
	}
	asked.Base = func(context.Context) ([]byte, error) {
		// The base ends no later than its enhancement would, so this wait needs no limit of its own.
		<-base.ended
		if base.payload == nil {
			return nil, nodes.ErrNoBase
		}
		return base.payload, nil
	}
	return func([]byte) {}
}

func (v *viewer) watch(ctx context.Context, asked nodes.Wish, record result.Record, decoded func([]byte)) endedRequest {
	var issued time.Duration
	v.bed.Clock.Do(func(now time.Duration, network *linkmodel.Network) {
		issued = now
		v.stalls.requestBegan(now, network)
	})
	v.lateness.Record(issued - asked.Due)
	ended := endedRequest{record: record, display: v.display}
	if v.wantPictures {
		asked.Inspect = func(picture *image.YCbCr) { ended.picture = picture }
	}
	watch := v.bed.Cluster.Node(v.id).Watch
	if asked.Tiles != nil {
		watch = v.headset.Watch
	}
	delivery, err := watch(ctx, asked)
	decoded(delivery.Payload)
	var stalls []span
	var onLinks time.Duration
	v.bed.Clock.Do(func(time.Duration, *linkmodel.Network) {
		stalls, onLinks = v.stalls.requestEnded(asked.Due), roundTrip(v.bed.Fabric, v.id, asked.Cell, delivery)
	})
	switch {
	case err == nil:
		recorder.Complete(&ended.record, delivery, asked.Cell, v.bed.Fabric.Network, v.display)
		ended.record.HostDelay = hostDelay(delivery, issued, stalls, onLinks)
		v.samples.delivered(ended.record, delivery.Payload)
	case errors.Is(context.Cause(ctx), errTimedOut):
		ended.record.Status, ended.record.Error = result.Failed, errTimedOut.Error()
	case ctx.Err() != nil || errors.Is(err, nodes.ErrDeclined):
		ended.record.Status = result.Cancelled
	default:
		ended.record.Status, ended.record.Error = result.Failed, err.Error()
	}
	return ended
}

// warp reprojects the newest pixels to the newest pose, at the display's warp rate.
func (v *viewer) warp(ctx context.Context) {
	s, path := v.pass.Scenario, v.pass.Workload.Head(v.name)
	if s.Workload.Arrivals == scenario.GoP {
		return // tiles are decoded, and no viewport is drawn
	}
	period, sampleAt := s.Display.Warp.Period(), v.samples.period/2
	for due := v.display.Refresh(0); due < s.Duration && v.sleepUntil(ctx, due); due += period {
		pose := path.At(due)
		job, err := v.headset.Warp(ctx, pose)
		sampled := due >= sampleAt
		for sampleAt <= due {
			sampleAt += v.samples.period
		}
		if err != nil {
			if sampled && errors.Is(err, nodes.ErrNothingToShow) {
				v.samples.blank.Add(1)
			}
			continue
		}
		v.warps.Add(job.Done - v.start - due)
		if sampled {
			v.samples.displayed(shownFrame{ue: v.name, at: due, item: *v.segment.Load(), pose: pose, picture: v.headset.Shown()})
		}
		for ; due+period < job.Done-v.start; due += period {
			v.missedWarps++
		}
	}
}
