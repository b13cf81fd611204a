package nodes

import (
	"context"
	"net/http"
	"sync"

	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// background is the cluster's work that no request waits for, and that so needs bounds of its own.
type background struct {
	mu    sync.Mutex
	steps station.BackgroundSteps
	// running holds each node's context, which ends when the node stops or the cluster closes.
	running []context.Context
	stop    []context.CancelFunc
}

func newBackground(nodes int) *background {
	return &background{
		steps: make(station.BackgroundSteps, nodes), running: make([]context.Context, nodes), stop: make([]context.CancelFunc, nodes),
	}
}

func (b *background) resume(cluster context.Context, node scheme.NodeID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running[node], b.stop[node] = context.WithCancel(cluster)
}

func (b *background) suspend(node scheme.NodeID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stop[node]()
}

func (b *background) admit(node scheme.NodeID, step *scheme.Step) (context.Context, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.running[node], b.steps.Admit(node, b.running[node].Err() != nil, step)
}

func (b *background) end(node scheme.NodeID, step *scheme.Step, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.steps.End(node, step, err == nil)
}

func (b *background) counts(node scheme.NodeID) station.BackgroundCounts {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.steps[node]
}

// startBackground has a step carried out where it stands, for the sake of what it keeps.
// If it is dropped, the caches simply stay as they were.
func (n *Node) startBackground(step scheme.Step) {
	c := n.cluster
	ctx, admitted := c.background.admit(n.id, &step)
	if !admitted {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, c.config.Clock.Wall(c.config.BackgroundTimeout))
	do := func() error { return n.handOn(ctx, step) }
	if step.Node == n.id {
		work := n.start(step) // at once, so that the next request can join it
		do = func() error {
			defer work.leave()
			_, err := work.await(ctx, wholeBody)
			return err
		}
	}
	c.tasks.Go(func() {
		defer cancel()
		c.background.end(n.id, &step, do())
	})
}

// handOn returns when the step's own node has taken it.
func (n *Node) handOn(ctx context.Context, step scheme.Step) error {
	header := http.Header{}
	wire.StepHeader.Set(header, wire.FromStep(step))
	reply, err := n.call(ctx, step.Node, http.MethodPost, step.Item, header)
	if err == nil {
		reply.close()
	}
	return err
}
