package nodes

// A request meets, at each node on its way up: serve, which tries plans until one yields a body; attempt, which has
// the node's agent decide; and askUpstream if it will not. The answer comes back down with the plan, and on its way
// each node carries out its own part.

import (
	"context"
	"errors"
	"net/http"

	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// ErrDeclined ends a request that the scheme chose not to serve.
var ErrDeclined = station.ErrDeclined

// serve tries plans until one has yielded its head and count bytes. The caller must leave the subscription.
func (n *Node) serve(ctx context.Context, r *station.Request, count int) (subscription, body, error) {
	for ctx.Err() == nil {
		answer, got, err := n.attempt(ctx, *r, count)
		next, err := r.After(&station.Answer{Joined: answer.joined, Plan: &got.plan, History: got.history, Err: err}, n.network())
		if next != station.AskAgain {
			return answer, got, err
		}
		answer.leave()
	}
	return subscription{}, body{}, ctx.Err()
}

// attempt is serve for one plan.
func (n *Node) attempt(ctx context.Context, r station.Request, count int) (answer subscription, got body, err error) {
	plan, err := n.decide(ctx, &r)
	if err != nil {
		return answer, got, err
	}
	if !plan.Decided() {
		ask := func(ctx context.Context, out sink) error { return n.askUpstream(ctx, &r, out) }
		if n.Role == scheme.UE {
			answer = fillNow(ctx, ask)
		} else {
			answer = n.join(&n.trips, r.TripKey(), ask)
		}
		got, err = answer.await(ctx, count)
		return answer, got, err
	}
	if part, ok := r.PartAt(n.id, &plan.Deliver); ok {
		planned := n.now()
		answer = n.start(*part)
		got, err = answer.await(ctx, count)
		got.trace.Planned = planned
	}
	got.plan = plan.Deliver
	return answer, got, err
}

// decide asks the node's agent, as often as it defers, and starts the plan's background steps.
func (n *Node) decide(ctx context.Context, r *station.Request) (plan scheme.Plan, err error) {
	if n.state == nil {
		return plan, nil
	}
	for {
		if err := n.withStation(func(s *station.Station) error {
			r.Time = n.cluster.elapsed()
			plan, err = s.Decide(r)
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

// ask sends a request to the node that decides what this one does not.
func (n *Node) ask(ctx context.Context, r *station.Request) (*reply, error) {
	upstream := n.network().Core
	if n.Role == scheme.UE {
		upstream = r.Cell
	}
	header := http.Header{}
	wire.AskHeader.Set(header, wire.FromRequest(*r))
	return n.call(ctx, upstream, http.MethodGet, r.Item, header)
}

// askUpstream carries out this node's part of upstream's plan, if it has one that can go down with the answer.
func (n *Node) askUpstream(ctx context.Context, r *station.Request, out sink) error {
	reply, err := n.ask(ctx, r)
	if err != nil {
		return err
	}
	defer reply.close()
	out.learn(reply.history)
	if reply.plan.Op == "" {
		return n.receive(reply, out)
	}
	now := n.now()
	out = out.amending(func(h *head) { h.plan = reply.plan })
	part, ok := r.PartAt(n.id, &reply.plan)
	switch {
	case !ok && reply.size > 0:
		return errors.New("the core sent a body that the plan has no way to pass down")
	case !ok:
		return out.put(head{}, nil, now)
	case reply.size > 0:
		return n.carryOut(ctx, *part, reply, out)
	}
	return n.carryOutShared(ctx, *part, out.amending(func(h *head) { h.trace.Planned = now }))
}
