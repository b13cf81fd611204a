package nodes

import (
	"cmp"
	"context"
	"sync"

	"github.com/vremu/vremu/nodes/station"
)

// inFlight lets everyone who wants the same thing at a node share one transfer. The work is cancelled when the last
// of them leaves, and not before.
type inFlight struct {
	mu    sync.Mutex
	byKey map[station.Key]*sharedWork
}

type sharedWork struct {
	transfer transfer
	readers  int
	cancel   context.CancelFunc
}

// subscription is one reader's claim on a transfer. The reader must call leave, which does nothing on a zero one.
type subscription struct {
	transfer *transfer
	joined   bool // another had started the work
	release  func()
}

// await is [transfer.await], with a note in the trace if the work was another's.
func (s subscription) await(ctx context.Context, count int) (body, error) {
	got, err := s.transfer.await(ctx, count)
	got.trace.Shared = got.trace.Shared || s.joined
	return got, err
}

func (s subscription) leave() {
	if s.release != nil {
		s.release()
	}
}

// fillNow does work that is not shared on the caller's goroutine, for a caller who needs the whole of it anyway.
func fillNow(ctx context.Context, fill func(context.Context, sink) error) subscription {
	t := new(transfer)
	if err := fill(ctx, sink{transfer: t}); err != nil {
		t.err = cmp.Or(ctx.Err(), err)
	}
	return subscription{transfer: t}
}

// join returns the transfer under a key, and starts fill if nobody else has.
func (n *Node) join(f *inFlight, key station.Key, fill func(context.Context, sink) error) subscription {
	f.mu.Lock()
	defer f.mu.Unlock()
	work, joined := f.byKey[key]
	if !joined {
		ctx, cancel := context.WithCancel(n.cluster.ctx)
		work = &sharedWork{cancel: cancel}
		f.remember(key, work)
		n.cluster.tasks.Go(func() {
			err := fill(ctx, sink{transfer: &work.transfer})
			// The key goes first, so that a reader who tries again after an error starts afresh.
			f.mu.Lock()
			f.forget(key, work)
			f.mu.Unlock()
			if err != nil {
				work.transfer.update(func() { work.transfer.err = err })
			}
		})
	}
	work.readers++
	return subscription{transfer: &work.transfer, joined: joined, release: func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		work.readers--
		if work.readers == 0 {
			f.forget(key, work)
			work.cancel()
		}
	}}
}

func (f *inFlight) remember(key station.Key, work *sharedWork) {
	if key == station.Unshared {
		return
	}
	if f.byKey == nil {
		f.byKey = map[station.Key]*sharedWork{}
	}
	f.byKey[key] = work
}

func (f *inFlight) forget(key station.Key, ended *sharedWork) {
	if f.byKey[key] == ended {
		delete(f.byKey, key)
	}
}
