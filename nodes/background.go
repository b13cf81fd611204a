package nodes

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// background is a node's work that no request waits for, and that so needs bounds of its own.
type background struct {
	// given and dropped count the steps that stand at this node.
	given, dropped atomic.Int64

	mu sync.Mutex
	// ctx ends when the node stops, or the cluster closes.
	ctx      context.Context
	halt     context.CancelFunc
	underWay int
}

func (b *background) resume(cluster context.Context) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ctx, b.halt = context.WithCancel(cluster)
}

func (b *background) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.halt()
}

// enter returns false if there is no room for another step. Otherwise the caller must leave.
func (b *background) enter() (context.Context, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.underWay >= station.MaxBackground || b.ctx.Err() != nil {
		return nil, false
	}
	b.underWay++
	return b.ctx, true
}

func (b *background) leave() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.underWay--
}

// startBackground has a step carried out where it stands, for the sake of what it keeps.
// If it is dropped, the caches simply stay as they were.
func (n *Node) startBackground(step scheme.Step) {
	config, counts := &n.cluster.config, &n.cluster.nodes[step.Node].background
	ctx, room := n.background.enter()
	if !room {
		counts.given.Add(1)
		counts.dropped.Add(1)
		return
	}
	ctx, cancel := context.WithTimeout(ctx, config.Clock.Wall(config.BackgroundTimeout))
	do := func() error { return n.handOn(ctx, step) }
	if step.Node == n.id {
		counts.given.Add(1)
		work := n.start(step) // at once, so that the next request can join it
		do = func() error {
			defer work.leave()
			_, err := work.whole(ctx)
			return err
		}
	}
	n.cluster.tasks.Go(func() {
		defer n.background.leave()
		defer cancel()
		if do() == nil {
			return
		}
		if counts.dropped.Add(1); step.Node != n.id {
			counts.given.Add(1)
		}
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
