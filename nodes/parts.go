package nodes

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/scheme"
)

// A viewport is planned as a whole and delivered in parts. On the way up each node calls openParts. On the way down
// each passes on the parts that run through it as they become ready, so a slow part holds up no other.

var errStrayPart = errors.New("a part came that the plan does not have")

// parts is a viewport's plan at one node, and the results that the node can give.
type parts struct {
	plan []wire.Part
	// arrived is when the request reached the cell.
	arrived time.Duration
	// fallbacks counts the times that the cell had to do without the core.
	fallbacks int
	// results yields one message for each part whose Follows is set.
	results chan wire.Message
}

// openParts plans a viewport and starts this node's share of it. The work lasts until ctx ends.
func (n *Node) openParts(ctx context.Context, r request) (*parts, error) {
	decided, err := n.decide(ctx, r)
	if err != nil {
		return nil, err
	}
	p := &parts{}
	var incoming []chan wire.Message
	if decided.Decided() {
		p.plan = wire.Each(decided.Parts, func(step scheme.Step) wire.Part {
			return wire.Part{
				Step: new(wire.FromStep(step)), Rendered: step.Made().Op == scheme.OpRender,
				Tiles: wire.Each(step.Tiles(), func(tile content.Item) int { return slices.Index(r.Tiles, wire.FromItem(tile)) }),
			}
		})
	} else if incoming, err = n.askForParts(ctx, r, p); err != nil {
		if err := n.fallBack(&r, err); err != nil {
			return nil, err
		}
		if p, err = n.openParts(ctx, r); err == nil {
			p.fallbacks++
		}
		return p, err
	}

	planned := n.now()
	p.results = make(chan wire.Message, len(p.plan))
	for index, part := range p.plan {
		var step scheme.Step
		mine := true
		if part.Step != nil {
			step, mine = n.shareOf(part.Step.Scheme(), r)
		}
		if p.plan[index].Follows = mine; !mine {
			continue
		}
		n.cluster.tasks.Go(func() {
			var result wire.Message
			if part.Follows {
				result = n.relayPart(step, incoming[index])
			} else {
				result = n.makePart(ctx, step)
				result.Trace.Planned = planned
			}
			result.Index = index
			p.results <- result
		})
	}
	return p, nil
}

// shareOf returns this node's share of a part. The core has one only if the cell does nothing but relay it.
func (n *Node) shareOf(part scheme.Step, r request) (scheme.Step, bool) {
	if n.Role == scheme.Core && (part.Op != scheme.OpRelay || part.Inputs[0].Node != n.id) {
		return scheme.Step{}, false
	}
	return partOf(part, n.id, r)
}

// askForParts reads the plan from upstream, and returns a channel for each part that follows it.
func (n *Node) askForParts(ctx context.Context, r request, p *parts) ([]chan wire.Message, error) {
	header := http.Header{}
	wire.AskHeader.Set(header, r.Ask)
	reply, err := n.call(ctx, n.upstream(r), http.MethodGet, r.item, header)
	if err != nil {
		return nil, err
	}
	reply.filled = false
	stream := bufio.NewReader(reply.response.Body)
	first, err := wire.ReadMessage(stream)
	if err != nil {
		reply.close()
		return nil, reply.brokeOff(err)
	}
	p.plan, p.arrived, p.fallbacks = first.Plan, first.Trace.Arrived, first.Trace.Fallbacks
	incoming, awaited := make([]chan wire.Message, len(p.plan)), map[int]bool{}
	for index, part := range p.plan {
		if incoming[index] = make(chan wire.Message, 1); part.Follows {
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
			if delete(awaited, message.Index); len(awaited) == 0 {
				reply.filled = reply.unbind()
			}
			incoming[message.Index] <- message
		}
		reply.filled = true
	})
	return incoming, nil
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
	made, err := work.whole(ctx)
	if err != nil {
		return failedPart(err)
	}
	made.trace.Shared = made.trace.Shared || work.joined
	if made.trace.Ready = made.filledAt; n.Role == scheme.UE {
		made.trace.Ready = made.senderReady(ctx)
	}
	return wire.Message{Trace: made.trace, Payload: made.data}
}

func failedPart(err error) wire.Message {
	if failure, ok := errors.AsType[*wire.Failure](err); ok {
		return wire.Message{Failure: failure}
	}
	return wire.Message{Error: err.Error()}
}

func (n *Node) respondInParts(w http.ResponseWriter, r *http.Request, asked request, arrived time.Duration) {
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
	first := wire.Message{Plan: plan, Trace: wire.Trace{Arrived: arrived, Fallbacks: p.fallbacks}}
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
