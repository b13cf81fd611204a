package nodes

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// head is what is known of a body before its first byte.
type head struct {
	size  int
	trace station.Trace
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
	head     *head
	data     []byte // what has come so far; earlier bytes never change
	filledAt time.Duration
	err      error
	waiters  []waiter
	// history is what upstream has said of the request, even if its body then failed.
	history station.History
}

// waiter is a reader that sleeps until the head and so many bytes have come, or the transfer has failed.
type waiter struct {
	count int
	woken chan struct{}
}

// update makes a change under the lock, and wakes only those readers who then have what they wait for.
func (t *transfer) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	t.waiters = slices.DeleteFunc(t.waiters, func(w waiter) bool {
		over := t.has(w.count) || t.err != nil
		if over {
			close(w.woken)
		}
		return over
	})
}

// wholeBody is the count that stands for a body's size, which a reader may not know yet.
const wholeBody = math.MaxInt

func (t *transfer) has(count int) bool {
	return t.head != nil && len(t.data) >= min(count, t.head.size)
}

// await waits for the head and count bytes, and returns all that has come. filledAt is set with the last byte.
func (t *transfer) await(ctx context.Context, count int) (body, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.has(count) && t.err == nil {
		woken := make(chan struct{})
		t.waiters = append(t.waiters, waiter{count: count, woken: woken})
		t.mu.Unlock()
		select {
		case <-woken:
		case <-ctx.Done():
		}
		t.mu.Lock()
	}
	if !t.has(count) {
		return body{history: t.history}, cmp.Or(t.err, ctx.Err())
	}
	return body{head: *t.head, data: t.data, filledAt: t.filledAt, history: t.history}, nil
}

// body is what a transfer holds.
type body struct {
	head
	data     []byte
	filledAt time.Duration
	history  station.History
}

// received describes a whole body at a UE.
func (b *body) received() station.Body {
	return station.Body{Trace: b.trace, Size: unit.Size(len(b.data)), Received: b.filledAt}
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

func (s sink) learn(history station.History) {
	s.transfer.update(func() { s.transfer.history = history })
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
