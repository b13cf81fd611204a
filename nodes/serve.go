package nodes

// A request meets, at each node on its way up: serve, which tries plans until one yields a body; attempt, which has
// the node's agent decide; and askUpstream if it will not. The answer comes back down with the plan, and on its way
// each node carries out its own part.

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// ErrDeclined ends a request that the scheme chose not to serve.
var ErrDeclined = errors.New("the scheme declined the request")

// request is an item that a UE wants, and what has failed it so far.
type request struct {
	wire.Ask
	item content.Item
}

// serve returns an answer whose head has come. The caller must leave the ticket.
func (n *Node) serve(ctx context.Context, r request) (ticket, head, error) {
	for mayShare, fallbacks := true, 0; ; {
		if err := ctx.Err(); err != nil {
			return ticket{}, head{}, err
		}
		answer, h, err := n.attempt(ctx, r, mayShare)
		// A plan with a part for one UE is not another's to follow, and nor is a refusal.
		borrowed := answer.joined && (errors.Is(err, ErrDeclined) || h.plan.Op != "" && h.plan.Node != r.Cell && h.plan.Node != r.UE)
		if err == nil && !borrowed {
			h.trace.Shared = h.trace.Shared || answer.joined
			h.trace.Fallbacks += fallbacks
			return answer, h, nil
		}
		answer.leave()
		if mayShare = false; borrowed {
			continue
		}
		if err := n.fallBack(&r, err); err != nil {
			return ticket{}, head{}, err
		}
		fallbacks++
	}
}

// fallBack notes why a plan has failed. It returns nil if another may be tried.
func (n *Node) fallBack(r *request, cause error) error {
	if err := n.noteFailure(r, cause); err != nil || len(r.Failures) < station.MaxAttempts {
		return err
	}
	return fmt.Errorf("%d plans failed; in the last, %s", station.MaxAttempts, cause.Error())
}

// noteFailure is fallBack with no limit, for a viewport, many of whose parts may fail in one plan.
func (n *Node) noteFailure(r *request, cause error) error {
	failure, curable := errors.AsType[*wire.Failure](cause)
	if !curable {
		return cause
	}
	r.Failures = append(slices.Clip(r.Failures), *failure)
	return station.Hopeless(n.network(), r.Cell, failure.Scheme())
}

// attempt returns once the head of one plan's answer has come. The caller must leave the ticket, even after an error.
func (n *Node) attempt(ctx context.Context, r request, mayShare bool) (answer ticket, h head, err error) {
	plan, err := n.decide(ctx, r)
	ask := func(ctx context.Context, out sink) error { return n.askUpstream(ctx, r, out) }
	switch {
	case err != nil:
		return ticket{leave: func() {}}, head{}, err
	case plan.Decided():
		return n.beginPart(ctx, r, plan.Deliver)
	case n.Role == scheme.UE:
		answer = fillNow(ctx, ask)
	case mayShare && len(r.Failures) == 0:
		answer = n.join(r.item.Path(), ask)
	default:
		answer = n.join(private, ask)
	}
	h, err = answer.begun(ctx)
	return answer, h, err
}

// beginPart is attempt for a plan that this node has made.
func (n *Node) beginPart(ctx context.Context, r request, plan scheme.Step) (ticket, head, error) {
	part, ok := partOf(plan, n.id, r)
	if !ok {
		return ticket{leave: func() {}}, head{plan: plan}, nil
	}
	planned := n.now()
	answer := n.start(part)
	h, err := answer.begun(ctx)
	h.plan, h.trace.Planned = plan, planned
	return answer, h, err
}

// decide asks the node's agent, as often as it defers, and starts the plan's background steps.
func (n *Node) decide(ctx context.Context, r request) (plan scheme.Plan, err error) {
	if n.state == nil {
		return plan, nil
	}
	asked := scheme.Request{UE: r.UE, Cell: r.Cell, Item: r.item, Tiles: wire.Each(r.Tiles, wire.Item.Content), Pose: r.Pose.Content()}
	failures := wire.Each(r.Failures, func(f wire.Failure) scheme.Failure { return f.Scheme() })
	for {
		if err := n.withStation(func(s *station.Station) error {
			asked.Time = n.cluster.elapsed()
			plan, err = s.Plan(asked, failures)
			return err
		}); err != nil {
			return plan, err
		}
		for _, step := range plan.Background {
			n.startBackground(step)
		}
		switch {
		case plan.Decline:
			return plan, ErrDeclined
		case plan.Defer <= 0:
			return plan, nil
		}
		if err := n.cluster.config.Clock.SleepUntil(ctx, n.now()+plan.Defer); err != nil {
			return plan, err
		}
	}
}

// upstream returns the node that decides what this one does not.
func (n *Node) upstream(r request) scheme.NodeID {
	if n.Role == scheme.UE {
		return r.Cell
	}
	return n.network().Core
}

func (n *Node) askUpstream(ctx context.Context, r request, out sink) error {
	header := http.Header{}
	wire.AskHeader.Set(header, r.Ask)
	reply, err := n.call(ctx, n.upstream(r), http.MethodGet, r.item, header)
	if err != nil {
		return err
	}
	defer reply.close()
	if reply.plan.Op == "" {
		return n.receive(reply, out)
	}
	out = out.amending(func(h *head) {
		h.trace.Arrived = reply.trace.Arrived
		if reply.size == 0 {
			h.trace.Fallbacks += reply.trace.Fallbacks
		}
	})
	if reply.size == 0 {
		return n.follow(ctx, r, reply.plan, nil, out)
	}
	return n.follow(ctx, r, reply.plan, reply, out)
}

// follow carries out this node's part of a plan, if it has one that can go down with the answer.
// A reply is the upstream node's part, already on its way.
func (n *Node) follow(ctx context.Context, r request, plan scheme.Step, upstream *reply, out sink) error {
	now := n.now()
	out = out.amending(func(h *head) { h.plan = plan })
	part, ok := partOf(plan, n.id, r)
	switch {
	case !ok && upstream != nil:
		return errors.New("the core sent a body that the plan has no way to pass down")
	case !ok:
		return out.put(head{}, nil, now)
	case upstream != nil:
		return n.carryOut(ctx, part, upstream, out)
	}
	return n.carryOutShared(ctx, part, out.amending(func(h *head) { h.trace.Planned = now }))
}

func partOf(plan scheme.Step, node scheme.NodeID, r request) (scheme.Step, bool) {
	if node == r.UE {
		return plan.To(node), true
	}
	part, ok := plan.PartOf(node, r.Cell, r.UE)
	return *part, ok
}
