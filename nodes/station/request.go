package station

// A request climbs from the UE through its cell to the core until a node's agent plans it, and the answer comes down
// the same way. A failure is dealt with by the nearest node on that way that has not begun to answer: it adds the
// failure to the request's history and starts over from its own agent.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/scheme"
)

// ErrDeclined ends a request that the scheme chose not to serve.
var ErrDeclined = errors.New("the scheme declined the request")

var errTooManyAttempts = fmt.Errorf("%d plans failed", MaxAttempts)

// Request is what a UE wants, as one node on its way knows it.
type Request struct {
	scheme.Request
	History
	// alone means that it has shared a trip whose answer was not for it.
	alone bool
}

// History is what a request has been through. It goes up with the request, and comes down with the answer.
type History struct {
	// Arrived is when the request first reached its cell.
	Arrived time.Duration
	// Failures is never changed in place.
	Failures []scheme.Failure
	// Fallbacks counts the plans that have failed. One plan for a viewport may have many failures.
	Fallbacks int
}

// Learn takes in the history that came with an answer.
func (h *History) Learn(upstream History) {
	h.Arrived = cmp.Or(h.Arrived, upstream.Arrived)
	if upstream.Fallbacks > h.Fallbacks {
		h.Failures, h.Fallbacks = upstream.Failures, upstream.Fallbacks
	}
}

// Decide is [Station.Plan] for a request with its history.
func (s *Station) Decide(r *Request) (scheme.Plan, error) {
	r.Attempt = r.Fallbacks
	return s.plan(&r.Request, r.Failures)
}

// TripKey names the trip from the cell to the core that the request may share with others. It is [Unshared] for a
// viewport, which has its own pose, and for a request that has been let down, which needs a plan of its own.
func (r *Request) TripKey() Key {
	if r.Tiles != nil || r.alone || r.Fallbacks > 0 {
		return Unshared
	}
	return itemKey(r.Item)
}

// PartAt returns the step of a plan, or of a viewport's part, that a node on the request's way starts as soon as it
// knows of it. The result of the core's and the cell's goes down with the answer.
func (r *Request) PartAt(node scheme.NodeID, plan *scheme.Step) (*scheme.Step, bool) {
	if node == r.UE {
		return plan, true
	}
	// A viewport's parts come down whole, so the core has a share only in one that the cell merely relays.
	if r.Tiles != nil && node != r.Cell && (plan.Op != scheme.OpRelay || plan.Inputs[0].Node != node) {
		return nil, false
	}
	return plan.PartOf(node, r.Cell, r.UE)
}

// Answer is how one attempt has turned out at a node.
type Answer struct {
	// Joined means that another request started the work.
	Joined bool
	// Plan is the step that delivers the item. It is read only if Joined is set and Err is not.
	Plan    *scheme.Step
	History History
	Err     error
}

// Next is what a request does after an answer.
type Next int

// What a request may do.
const (
	Follow   Next = iota // take the answer, and pass it down
	AskAgain             // start over from this node's agent
	GiveUp               // end with the error
)

// After takes in an answer, and says what the request does next.
func (r *Request) After(answer *Answer, network *scheme.Network) (Next, error) {
	if answer.Joined && r.isForAnother(answer) {
		r.alone = true
		return AskAgain, nil
	}
	r.Learn(answer.History)
	if answer.Err == nil {
		return Follow, nil
	}
	if err := r.note(answer.Err, network); err != nil {
		return GiveUp, err
	}
	if err := r.fallBack(); err != nil {
		return GiveUp, fmt.Errorf("%w; in the last, %s", err, answer.Err.Error())
	}
	return AskAgain, nil
}

// isForAnother reports whether an answer holds only for the UE that asked: a refusal, or a plan that ends there.
func (r *Request) isForAnother(answer *Answer) bool {
	if answer.Err != nil {
		return errors.Is(answer.Err, ErrDeclined)
	}
	return answer.Plan.Node != r.Cell && answer.Plan.Node != r.UE
}

// note adds a failure to the history. It returns an error if no other plan can make up for it.
func (r *Request) note(cause error, network *scheme.Network) error {
	failure, curable := errors.AsType[*Failure](cause)
	if !curable {
		return cause
	}
	r.Failures = append(slices.Clip(r.Failures), scheme.Failure(*failure))
	return Hopeless(network, r.Cell, scheme.Failure(*failure))
}

// fallBack counts a failed plan. It returns an error if that was the last.
func (r *Request) fallBack() error {
	r.Fallbacks++
	if r.Fallbacks >= MaxAttempts {
		return errTooManyAttempts
	}
	return nil
}
