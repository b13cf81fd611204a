package multicell

import (
	"cmp"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/scheme"
)

// unclaimed is how long after its slot a request is taken to have been cancelled.
const unclaimed = time.Second

// batches holds requests to the end of their slot, and then routes them together, the largest first. The engine asks
// about each twice: when it comes, and when its slot is over.
type batches struct {
	slot    time.Duration
	route   func(scheme.Request) scheme.Plan
	waiting []*pendingRequest // oldest first
}

type pendingRequest struct {
	scheme.Request
	due  time.Duration
	plan scheme.Plan
}

func (b *batches) plan(request scheme.Request) scheme.Plan {
	now := request.Time
	for len(b.waiting) > 0 && b.waiting[0].due+unclaimed < now {
		b.waiting = b.waiting[1:]
	}
	at := slices.IndexFunc(b.waiting, func(w *pendingRequest) bool {
		return w.due <= now && w.UE == request.UE && w.Cell == request.Cell && w.Pose == request.Pose &&
			slices.Equal(w.Tiles, request.Tiles)
	})
	if at < 0 {
		wait := b.slot - (now%b.slot+b.slot)%b.slot // time is negative in a warm-up
		b.waiting = append(b.waiting, &pendingRequest{Request: request, due: now + wait})
		return scheme.Plan{Defer: wait}
	}
	own := b.waiting[at]
	if !own.plan.Decided() {
		batch := slices.DeleteFunc(slices.Clone(b.waiting), func(w *pendingRequest) bool { return w.due != own.due })
		slices.SortStableFunc(batch, func(a, b *pendingRequest) int { return cmp.Compare(len(b.Tiles), len(a.Tiles)) })
		for _, w := range batch {
			w.Time = now
			w.plan = b.route(w.Request)
		}
	}
	b.waiting = slices.Delete(b.waiting, at, at+1)
	return own.plan
}
