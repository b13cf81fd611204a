package nodes

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// A viewport is planned as a whole and delivered in parts. On the way up each node calls openParts. On the way down
// each passes on the parts that run through it as they become ready, so a slow part holds up no other.

var errStrayPart = errors.New("a part came that the plan does not have")

// parts is a viewport's plan at one node, and the results that the node can give.
type parts struct {
	plan []wire.Part
	// results yields one message for each part whose Follows is set.
	results chan wire.Message
}

// openParts plans a viewport and starts this node's share of it. The work lasts until ctx ends.
func (n *Node) openParts(ctx context.Context, r *station.Request) (*parts, error) {
	for {
		plan, err := n.decide(ctx, r)
		if err != nil {
			return nil, err
		}
		if plan.Decided() {
			return n.startParts(ctx, r, describeParts(r, plan.Parts), nil), nil
		}
		first, incoming, err := n.askForParts(ctx, r)
		switch next, err := r.After(&station.Answer{History: first.Trace.Station(), Err: err}, n.network()); next {
		case station.Follow:
			return n.startParts(ctx, r, first.Plan, incoming), nil
		case station.GiveUp:
			return nil, err
		}
	}
}

func describeParts(r *station.Request, steps []scheme.Step) []wire.Part {
	return wire.Each(steps, func(step scheme.Step) wire.Part {
		return wire.Part{
			Step: new(wire.FromStep(step)), Rendered: step.Made().Op == scheme.OpRender,
			Tiles: wire.Each(step.Tiles(), func(tile content.Item) int { return slices.Index(r.Tiles, tile) }),
		}
	})
}

// startParts makes the parts that this node has a share in, or relays them from incoming.
func (n *Node) startParts(ctx context.Context, r *station.Request, plan []wire.Part, incoming []chan wire.Message) *parts {
	p := &parts{plan: plan, results: make(chan wire.Message, len(plan))}
	planned := n.now()
	for index, part := range plan {
		step, mine := new(scheme.Step), true
		if part.Step != nil {
			step, mine = r.PartAt(n.id, new(part.Step.Scheme()))
		}
		plan[index].Follows = mine
		if !mine {
			continue
		}
		n.cluster.tasks.Go(func() {
			var result wire.Message
			if part.Follows {
				result = n.relayPart(*step, incoming[index])
			} else {
				result = n.makePart(ctx, *step)
				result.Trace.Planned = planned
			}
			result.Index = index
			p.results <- result
		})
	}
	return p
}

// askForParts reads the message with the plan from upstream, and returns a channel for each part that follows it.
func (n *Node) askForParts(ctx context.Context, r *station.Request) (wire.Message, []chan wire.Message, error) {
	reply, err := n.ask(ctx, r)
	if err != nil {
		return wire.Message{}, nil, err
	}
	reply.filled = false
	stream := bufio.NewReader(reply.response.Body)
	first, err := wire.ReadMessage(stream)
	if err != nil {
		reply.close()
		return wire.Message{}, nil, reply.brokeOff(err)
	}
	incoming, awaited := make([]chan wire.Message, len(first.Plan)), map[int]bool{}
	for index, part := range first.Plan {
		incoming[index] = make(chan wire.Message, 1)
		if part.Follows {
			awaited[index] = true
		}
	}
	n.cluster.tasks.Go(func() {
		defer reply.close()
		for len(awaited) > 0 {
			message, err := wire.ReadMessage(stream)
			if err != nil || !awaited[message.Index] {
				for index := range awaited {
					incoming[index] <- failedPart(reply.brokeOff(cmp.Or(err, errStrayPart)))
				}
				return
			}
			delete(awaited, message.Index)
			if len(awaited) == 0 {
				reply.filled = reply.unbind()
			}
			incoming[message.Index] <- message
		}
		reply.filled = true
	})
	return first, incoming, nil
}

// relayPart passes on a part that upstream has sent.
func (n *Node) relayPart(step scheme.Step, incoming <-chan wire.Message) wire.Message {
	message := <-incoming
	if step.Keep && len(message.Payload) > 0 {
		if err := n.keep(step, message.Payload, message.Trace.Planned); err != nil {
			return failedPart(err)
		}
	}
	if n.Role != scheme.UE {
		message.Trace.Ready = n.now()
	}
	return message
}

func (n *Node) makePart(ctx context.Context, step scheme.Step) wire.Message {
	work := n.start(step)
	defer work.leave()
	made, err := work.await(ctx, wholeBody)
	if err != nil {
		return failedPart(err)
	}
	made.trace.Ready = made.filledAt
	if n.Role == scheme.UE {
		made.trace.Ready = made.senderReady(ctx)
	}
	return wire.Message{Trace: wire.Trace{Trace: made.trace}, Payload: made.data}
}

func failedPart(err error) wire.Message {
	if failure := wire.FailureIn(err); failure != nil {
		return wire.Message{Failure: failure}
	}
	return wire.Message{Error: err.Error()}
}

func (n *Node) respondInParts(w http.ResponseWriter, r *http.Request, asked *station.Request) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	p, err := n.openParts(ctx, asked)
	if err != nil {
		refuse(w, err)
		return
	}
	w.Header()["Date"], w.Header()["Content-Type"] = nil, nil
	plan, following := slices.Clone(p.plan), 0
	for i, part := range plan {
		if part.Follows {
			following++
		}
		if part.Follows && n.Role == scheme.Cell {
			plan[i].Step = nil
		}
	}
	first := wire.Message{Plan: plan, Trace: wire.Trace{History: wire.FromHistory(asked.History)}}
	unsent := [][]byte{first.Line()}
	// The plan goes ahead of the parts only if the asker has work to start.
	if following == len(plan) {
		unsent = appendMessage(unsent, <-p.results)
		following--
	}
	response := h3.TakeOver(w)
	err = response.Send(unsent...)
	for err == nil && following > 0 {
		unsent = nil
		for range max(1, len(p.results)) {
			unsent = appendMessage(unsent, <-p.results)
			following--
		}
		err = response.Send(unsent...)
	}
	response.End(err)
}

func appendMessage(pieces [][]byte, message wire.Message) [][]byte {
	return append(pieces, message.Line(), message.Payload)
}
