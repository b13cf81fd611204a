package nodes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// start begins a step, or joins the same step under way. Only identical steps are shared, and a step waits only
// for smaller ones, so no two can wait for each other. Each read of the own cache counts, so those are not shared.
func (n *Node) start(step scheme.Step) ticket {
	fill := func(ctx context.Context, out sink) error { return n.carryOut(ctx, step, nil, out) }
	if step.Node == n.id && step.Op == scheme.OpRead {
		return fillNow(n.cluster.ctx, fill)
	}
	return n.join(wire.Text(wire.FromStep(step)), fill)
}

// carryOutShared is carryOut by way of start.
func (n *Node) carryOutShared(ctx context.Context, step scheme.Step, out sink) error {
	if step.Op == scheme.OpRead {
		return n.carryOut(ctx, step, nil, out)
	}
	shared := n.start(step)
	defer shared.leave()
	h, err := shared.begun(ctx)
	if err != nil {
		return err
	}
	h.trace.Shared = h.trace.Shared || shared.joined
	for offset := 0; ; {
		data, filledAt, err := shared.atLeast(ctx, offset+1)
		switch {
		case err != nil:
			return err
		case len(data) == h.size && offset == 0:
			return out.put(h, data, filledAt)
		case len(data) == h.size:
			return out.finish(data, filledAt)
		case offset == 0:
			out.begin(h)
		}
		out.progress(data)
		offset = len(data)
	}
}

// carryOut makes a step's result appear in out. If upstream is set, it is the result of the one step below that
// stands at another node.
func (n *Node) carryOut(ctx context.Context, step scheme.Step, upstream *reply, out sink) error {
	if step.Node != n.id {
		if upstream != nil {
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
	defer func() { n.tell(func(s *station.Station) { s.Fetched(&step, n.now()-asked, err != nil) }) }()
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
		return &wire.Failure{Node: n.id, Item: wire.FromItem(step.Item)}
	}
	n.reads.Add(1)
	return out.put(head{trace: wire.Trace{Sources: []scheme.NodeID{n.id}}}, data, n.now())
}

// derive gathers a step's inputs side by side, and then computes on them.
func (n *Node) derive(ctx context.Context, step scheme.Step, upstream *reply, out sink) error {
	inputs, err := n.gather(ctx, step.Inputs, upstream)
	if err != nil {
		return err
	}
	output, job, err := n.produce(ctx, step, inputs)
	if errors.Is(err, compute.ErrQueueFull) {
		return &wire.Failure{Node: n.id, Busy: true}
	} else if err != nil {
		return fmt.Errorf("%s at %s: %w", step.Op, n.Name, err)
	}

	h := afterJob(inputs, n.id, step.Op, job)
	if step.Op == scheme.OpSynthesise {
		h.trace.Jobs[len(h.trace.Jobs)-1].Distance = n.cluster.config.Catalogue.Distance(step.Inputs[0].Item, step.Item, step.Inputs[1].Item)
	}
	return out.put(h, output, n.now())
}

// afterJob returns the head of a job's result: that of its slowest input, with the sources and CPU time of all.
func afterJob(inputs []body, node scheme.NodeID, op scheme.Operation, job compute.Job) head {
	h := lastOf(inputs).head
	h.trace.Sources, h.trace.CPU = nil, job.CPU
	for _, input := range inputs {
		h.trace.Sources = append(h.trace.Sources, input.trace.Sources...)
		h.trace.CPU += input.trace.CPU
		h.trace.Shared = h.trace.Shared || input.trace.Shared
	}
	h.trace.Jobs = append(slices.Clip(h.trace.Jobs), wire.Job{Node: node, Op: op, Queued: job.Queued, Started: job.Started, Done: job.Done})
	return h
}

func lastOf(bodies []body) body {
	return slices.MaxFunc(bodies, func(a, b body) int { return cmp.Compare(a.filledAt, b.filledAt) })
}

func (n *Node) gather(ctx context.Context, steps []scheme.Step, upstream *reply) ([]body, error) {
	inputs := make([]body, len(steps))
	if upstream != nil {
		only := new(transfer)
		err := n.carryOut(ctx, steps[0], upstream, sink{transfer: only})
		if err == nil {
			inputs[0], err = only.whole(ctx)
		}
		return inputs, err
	}
	group, ctx := errgroup.WithContext(ctx)
	for i, step := range steps {
		input := n.start(step)
		group.Go(func() (err error) {
			defer input.leave()
			inputs[i], err = input.whole(ctx)
			inputs[i].trace.Shared = inputs[i].trace.Shared || input.joined
			return err
		})
	}
	return inputs, group.Wait()
}
