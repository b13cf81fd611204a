package nodes

import (
	"cmp"
	"context"
	"sync"
)

// flights lets everyone who wants the same thing at a node share one transfer. The work is cancelled when the last
// of them leaves, and not before.
type flights struct {
	mu    sync.Mutex
	byKey map[string]*flight
}

type flight struct {
	transfer *transfer
	readers  int
	cancel   context.CancelFunc
}

// ticket is one reader's claim on a transfer. The reader must call leave.
type ticket struct {
	*transfer
	joined bool // another had started the work
	leave  func()
}

// private is the key of work that is not shared.
const private = ""

// fillNow does work that is not shared on the caller's goroutine, for a caller who needs the whole of it anyway.
func fillNow(ctx context.Context, fill func(context.Context, sink) error) ticket {
	t := new(transfer)
	if err := fill(ctx, sink{transfer: t}); err != nil {
		t.err = cmp.Or(ctx.Err(), err)
	}
	return ticket{transfer: t, leave: func() {}}
}

// join returns the transfer under a key, and starts fill if nobody else has.
func (n *Node) join(key string, fill func(context.Context, sink) error) ticket {
	f := &n.flights
	f.mu.Lock()
	defer f.mu.Unlock()
	current, joined := f.byKey[key]
	if !joined {
		ctx, cancel := context.WithCancel(n.cluster.ctx)
		current = &flight{transfer: new(transfer), cancel: cancel}
		if key != private {
			if f.byKey == nil {
				f.byKey = map[string]*flight{}
			}
			f.byKey[key] = current
		}
		n.cluster.tasks.Go(func() {
			err := fill(ctx, sink{transfer: current.transfer})
			// The key goes first, so that a reader who tries again after an error starts afresh.
			f.mu.Lock()
			f.forget(key, current)
			f.mu.Unlock()
			if err != nil {
				current.transfer.update(func() { current.transfer.err = err })
			}
		})
	}
	current.readers++
	return ticket{transfer: current.transfer, joined: joined, leave: func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if current.readers--; current.readers == 0 {
			f.forget(key, current)
			current.cancel()
		}
	}}
}

func (f *flights) forget(key string, ended *flight) {
	if f.byKey[key] == ended {
		delete(f.byKey, key)
	}
}
