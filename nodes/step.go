package nodes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// start begins a step, or joins the same step under way.
func (n *Node) start(step scheme.Step) subscription {
	fill := func(ctx context.Context, out sink) error { return n.carryOut(ctx, step, nil, out) }
	if key := station.StepKey(n.id, &step); key != station.Unshared {
		return n.join(&n.steps, key, fill)
	}
	return fillNow(n.cluster.ctx, fill)
}

// carryOutShared is carryOut by way of start.
func (n *Node) carryOutShared(ctx context.Context, step scheme.Step, out sink) error {
	shared := n.start(step)
	defer shared.leave()
	got, err := shared.await(ctx, 1)
	if err != nil {
		return err
	}
	if got.filledAt != 0 {
		return out.put(got.head, got.data, got.filledAt)
	}
	out.begin(got.head)
	for got.filledAt == 0 {
		out.progress(got.data)
		if got, err = shared.await(ctx, len(got.data)+1); err != nil {
			return err
		}
	}
	return out.finish(got.data, got.filledAt)
}

// carryOut makes a step's result appear in out. If upstream is set, it is the result of the one step below that
// stands at another node.
func (n *Node) carryOut(ctx context.Context, step scheme.Step, upstream *reply, out sink) error {
	if step.Node != n.id {
		if upstream != nil {
			upstream.item = step.Item
			return n.receive(upstream, out)
		}
		return n.fetch(ctx, step, out)
	}
	if step.Keep && n.state != nil {
		began := n.now()
		if upstream != nil {
			began = upstream.trace.Planned
		}
		out.complete = func(data []byte) error { return n.keep(step, data, began) }
	}
	switch step.Op {
	case scheme.OpRead:
		return n.read(step, out)
	case scheme.OpRelay:
		return n.carryOut(ctx, step.Inputs[0], upstream, out)
	default:
		return n.derive(ctx, step, upstream, out)
	}
}

func (n *Node) fetch(ctx context.Context, step scheme.Step, out sink) (err error) {
	asked := n.now()
	defer func() { n.notify(func(s *station.Station) { s.Fetched(&step, n.now()-asked, err != nil) }) }()
	header := http.Header{}
	wire.StepHeader.Set(header, wire.FromStep(step))
	reply, err := n.call(ctx, step.Node, http.MethodGet, step.Item, header)
	if err != nil {
		return err
	}
	defer reply.close()
	return n.receive(reply, out)
}

func (n *Node) read(step scheme.Step, out sink) error {
	var data []byte
	if n.Role == scheme.Origin {
		data = n.cluster.config.Library.Payload(step.Item)
	} else if n.state != nil {
		var err error
		if data, err = n.cached(step.Item); err != nil {
			return err
		}
	}
	if data == nil {
		return station.NotGiven(n.id, step.Item)
	}
	n.reads.Add(1)
	return out.put(head{trace: station.Trace{Sources: []scheme.NodeID{n.id}}}, data, n.now())
}

// derive gathers a step's inputs side by side, and then computes on them.
func (n *Node) derive(ctx context.Context, step scheme.Step, upstream *reply, out sink) error {
	inputs, err := n.gather(ctx, step.Inputs, upstream)
	if err != nil {
		return err
	}
	output, job, err := n.produce(ctx, step, inputs)
	if errors.Is(err, compute.ErrQueueFull) {
		return station.Busy(n.id)
	} else if err != nil {
		return fmt.Errorf("%s at %s: %w", step.Op, n.Name, err)
	}
	h := slices.MaxFunc(inputs, func(a, b body) int { return cmp.Compare(a.filledAt, b.filledAt) }).head
	h.trace = station.Combine(len(inputs), func(i int) (*station.Trace, time.Duration) { return &inputs[i].trace, inputs[i].filledAt })
	h.trace.Computed(&step, &n.cluster.config.Catalogue, job)
	return out.put(h, output, n.now())
}

func (n *Node) gather(ctx context.Context, steps []scheme.Step, upstream *reply) ([]body, error) {
	if upstream != nil {
		only, err := fillNow(ctx, func(ctx context.Context, out sink) error { return n.carryOut(ctx, steps[0], upstream, out) }).await(ctx, wholeBody)
		return []body{only}, err
	}
	inputs := make([]body, len(steps))
	group, ctx := errgroup.WithContext(ctx)
	for i, step := range steps {
		input := n.start(step)
		group.Go(func() (err error) {
			defer input.leave()
			inputs[i], err = input.await(ctx, wholeBody)
			return err
		})
	}
	return inputs, group.Wait()
}
