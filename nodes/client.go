package nodes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// maxErrorText bounds what is read of a peer's error message.
const maxErrorText = 512

// reply is a response whose head has come. The caller must close it.
type reply struct {
	head
	history  station.History
	node     *Node
	from     scheme.NodeID
	item     content.Item
	response *http.Response
	// unbind stops the caller's context from cancelling the exchange.
	unbind func() bool
	cancel context.CancelFunc
	filled bool
	// ended is closed once the trailer has come, or will not.
	ended chan struct{}
}

// call sends a request to another node. Ending ctx cancels it there too.
func (n *Node) call(ctx context.Context, to scheme.NodeID, method string, item content.Item, header http.Header) (*reply, error) {
	n.awaitConnection(ctx, to)
	exchange, cancel := context.WithCancel(n.cluster.ctx)
	r := &reply{node: n, from: to, item: item, cancel: cancel, unbind: context.AfterFunc(ctx, cancel), ended: make(chan struct{})}
	header["User-Agent"] = nil
	request := &http.Request{Method: method, URL: n.cluster.peer(to).URL(item.Path()), Header: header}
	var err error
	if r.response, err = n.endpoint.Do(request.WithContext(exchange)); err != nil { //nolint:bodyclose // reply.close does
		r.unbind()
		err = cmp.Or(exchange.Err(), r.brokeOff(err))
		cancel()
		return nil, err
	}
	if err := r.readHead(); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

// brokeOff turns the end of a connection, or a sender's giving up, into a failure that another plan may make up for.
func (r *reply) brokeOff(err error) error {
	switch {
	case h3.Disconnected(err):
		return station.Unreachable(r.from)
	case h3.Aborted(err):
		return station.NotGiven(r.from, r.item)
	}
	return fmt.Errorf("the answer broke off: %w", err)
}

func (r *reply) readHead() error {
	header := r.response.Header
	if failure, failed, _ := wire.FailureHeader.Get(header); failed {
		return failure.Err()
	}
	if r.response.StatusCode == http.StatusForbidden {
		return ErrDeclined
	}
	if r.response.StatusCode >= http.StatusBadRequest {
		text, _ := io.ReadAll(io.LimitReader(r.response.Body, maxErrorText))
		return errors.New(strings.TrimSpace(string(text)))
	}
	plan, planned, planErr := wire.PlanHeader.Get(header)
	if planned {
		r.plan = plan.Scheme()
	}
	trace, _, traceErr := wire.TraceHeader.Get(header)
	r.trace, r.history = trace.Trace, trace.Station()
	r.size = int(max(r.response.ContentLength, 0))
	r.filled = r.size == 0
	r.cacheStatus = header.Values(cacheStatusHeader)
	ready := r.trace.Ready
	r.senderReady = func(ctx context.Context) time.Duration {
		if ready != 0 {
			return ready
		}
		select {
		case <-r.ended:
			late, _, _ := wire.ReadyTrailer.Get(r.response.Trailer)
			return late
		case <-ctx.Done():
			return 0
		}
	}
	return errors.Join(planErr, traceErr)
}

// receive passes a reply's body on as it arrives.
func (n *Node) receive(r *reply, out sink) error {
	if r.size == 0 {
		return errors.New("the answer has neither a body nor a plan")
	}
	h, data := r.head, make([]byte, r.size)
	h.plan = scheme.Step{}
	out.begin(h)
	for count := 0; ; {
		got, err := r.response.Body.Read(data[count:])
		count += got
		if count == len(data) {
			r.filled = true
			r.unbind()
			return out.finish(data, n.now())
		}
		if err != nil {
			return r.brokeOff(err)
		}
		out.progress(data[:count])
	}
}

// close cancels an unfinished exchange. A finished one is read to its end in the background, so that nobody waits
// for the trailer and the sender is not told to stop what it has already sent.
func (r *reply) close() {
	r.unbind()
	end := func() {
		_ = r.response.Body.Close()
		r.cancel()
		close(r.ended)
	}
	if !r.filled {
		end()
		return
	}
	r.node.cluster.tasks.Go(func() {
		defer end()
		_, _ = io.Copy(io.Discard, r.response.Body)
	})
}
