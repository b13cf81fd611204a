package nodes

import (
	"context"
	"sync"
	"time"

	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
)

// head is what is known of a body before its first byte.
type head struct {
	size  int
	trace wire.Trace
	// cacheStatus lists the caches that the body has been through, as in RFC 9211.
	cacheStatus []string
	// plan is set when the answer to a request comes with its plan. Without a body, size is 0.
	plan scheme.Step
	// senderReady yields when the sender had the last byte, if trace.Ready does not tell. It waits for the trailer.
	senderReady func(context.Context) time.Duration
}

// transfer is a body on its way into a node. One goroutine fills it; any number read it as it fills.
type transfer struct {
	mu       sync.Mutex
	changed  chan struct{} // closed and replaced at each change
	head     *head
	data     []byte // what has come so far; earlier bytes never change
	filledAt time.Duration
	err      error
}

func newTransfer() *transfer { return &transfer{changed: make(chan struct{})} }

func (t *transfer) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	close(t.changed)
	t.changed = make(chan struct{})
}

// await returns once a condition holds, which is checked under the lock.
func (t *transfer) await(ctx context.Context, holds func() bool) error {
	for {
		t.mu.Lock()
		done, err, changed := holds(), t.err, t.changed
		t.mu.Unlock()
		if done {
			return nil
		}
		if err != nil {
			return err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// begun waits for the head.
func (t *transfer) begun(ctx context.Context) (h head, err error) {
	err = t.await(ctx, func() bool {
		if t.head != nil {
			h = *t.head
		}
		return t.head != nil
	})
	return h, err
}

// beyond waits until more than offset bytes have come, and returns all so far. filledAt is set with the last.
func (t *transfer) beyond(ctx context.Context, offset int) (data []byte, filledAt time.Duration, err error) {
	err = t.await(ctx, func() bool {
		data, filledAt = t.data, t.filledAt
		return len(data) > offset
	})
	return data, filledAt, err
}

// body is a transfer that has filled.
type body struct {
	head
	data     []byte
	filledAt time.Duration
}

// whole waits for the last byte.
func (t *transfer) whole(ctx context.Context) (b body, err error) {
	if b.head, err = t.begun(ctx); err == nil {
		b.data, b.filledAt, err = t.beyond(ctx, b.size-1)
	}
	return b, err
}

// sink is the filling end of a transfer. The steps that a body passes through at a node each add their part.
type sink struct {
	transfer *transfer
	// amend completes the head, and complete is given the whole body before readers see its last bytes.
	amend    []func(*head)
	complete func(data []byte) error
}

// amending returns the sink with one more change to the head, made before those it has.
func (s sink) amending(change func(*head)) sink {
	s.amend = append([]func(*head){change}, s.amend...)
	return s
}

func (s sink) begin(h head) {
	for _, change := range s.amend {
		change(&h)
	}
	s.transfer.update(func() { s.transfer.head = &h })
}

// progress publishes a part of the body.
func (s sink) progress(data []byte) { s.transfer.update(func() { s.transfer.data = data }) }

// finish publishes the whole body.
func (s sink) finish(data []byte, now time.Duration) error {
	if s.complete != nil {
		if err := s.complete(data); err != nil {
			return err
		}
	}
	s.transfer.update(func() { s.transfer.data, s.transfer.filledAt = data, now })
	return nil
}

// put publishes a body that is whole from the start.
func (s sink) put(h head, data []byte, now time.Duration) error {
	h.size = len(data)
	if err := s.finish(data, now); err != nil {
		return err
	}
	s.begin(h)
	return nil
}
