package station

import (
	"fmt"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Failure is the error of a plan that another plan may make up for.
type Failure scheme.Failure

func (f *Failure) Error() string {
	switch {
	case f.Busy:
		return "a compute queue was full"
	case f.Unreachable:
		return "a node could not be reached"
	}
	return "a node did not give what the plan expected"
}

// NotGiven is the failure of a node that lacks an item. It is also that of a node that breaks off a body which it
// has begun to send, whatever the cause: the reset of a stream gives no reason.
func NotGiven(node scheme.NodeID, item content.Item) error { return &Failure{Node: node, Item: item} }

// Busy is the failure of a node whose compute queue is full.
func Busy(node scheme.NodeID) error { return &Failure{Node: node, Busy: true} }

// Unreachable is the failure of a node to which the connection has ended.
func Unreachable(node scheme.NodeID) error { return &Failure{Node: node, Unreachable: true} }

// Hopeless returns why no other plan can make up for a failure of a request that came through cell, or nil.
func Hopeless(network *scheme.Network, cell scheme.NodeID, failure scheme.Failure) error {
	if failure.Unreachable && (failure.Node == network.Origin || failure.Node == cell) {
		return fmt.Errorf("%s cannot be reached", network.Nodes[failure.Node].Name)
	}
	return nil
}

// needsUnreachable reports whether a plan counts on a node that the request has found to be out of reach.
// One that is undecided counts on the core.
func (s *Station) needsUnreachable(plan *scheme.Plan, failures []scheme.Failure) (needs bool) {
	for _, failure := range failures {
		if !failure.Unreachable {
			continue
		}
		needs = needs || !plan.Decided() && failure.Node == s.setup.Network.Core
		for _, top := range append(slices.Clip(plan.Parts), plan.Deliver) {
			top.Walk(func(step scheme.Step) { needs = needs || step.Op != "" && step.Node == failure.Node })
		}
	}
	return needs
}

// bypass is the plan that needs only the request's cell and the origin. It keeps nothing, as no scheme has chosen it.
func (s *Station) bypass(request *scheme.Request) (plan scheme.Plan) {
	bring := func(item content.Item) scheme.Step {
		if s.known.Holds(request.Cell, item) {
			return scheme.Read(request.Cell, item)
		}
		return scheme.Read(s.setup.Network.Origin, item).To(request.Cell)
	}
	if request.Tiles == nil {
		plan.Deliver = bring(request.Item)
	}
	for _, tile := range request.Tiles {
		plan.Parts = append(plan.Parts, bring(tile))
	}
	return plan
}

// Forget has the core drop all that a cell has told it, once that cell's reports have broken off.
func (s *Station) Forget(cell scheme.NodeID) {
	s.known.Apply(scheme.Report{Node: cell, Removed: s.known.Items(cell), Load: &scheme.Load{}, Radio: []scheme.RadioReading{}})
}

// Everything returns the report that brings a core that has forgotten this cell up to date.
func (s *Station) Everything() scheme.Report {
	return scheme.Report{Node: s.id, Added: s.store.Items(), Load: new(s.load), Radio: s.known.Radio(s.id)}
}
