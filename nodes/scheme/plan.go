package scheme

import (
	"errors"
	"fmt"

	"github.com/vremu/vremu/nodes/content"
)

// Operation is what a node does in a [Step].
type Operation string

// The operations.
const (
	OpRead       Operation = "read"       // from the node's cache, or the origin's library; no inputs
	OpRelay      Operation = "relay"      // pass one input on as its bytes arrive
	OpSynthesise Operation = "synthesise" // two views in, a view between them out
	OpTranscode  Operation = "transcode"  // one rung in, a lower rung out
)

// Computes reports whether the operation needs a processor.
func (o Operation) Computes() bool { return o != OpRead && o != OpRelay }

// Step makes one item available at one node. Inputs that stand at other nodes cross the links.
type Step struct {
	Node   NodeID
	Op     Operation
	Item   content.Item
	Inputs []Step
	// Keep offers the result to the node's cache.
	Keep bool
}

// Plan says how one request is served. The zero Plan decides nothing.
type Plan struct {
	// Deliver yields the requested item, at the request's cell or at its UE.
	Deliver Step
	// Background steps start at the same time, and nobody waits for them. They fill caches.
	Background []Step
}

// Decided reports whether the plan says anything.
func (p Plan) Decided() bool { return p.Deliver.Op != "" }

// Read returns the step that takes an item from its holder.
func Read(holder NodeID, item content.Item) Step {
	return Step{Node: holder, Op: OpRead, Item: item}
}

// Synthesise returns the step in which node makes a view from two others.
func Synthesise(node NodeID, view content.Item, before, after Step) Step {
	return Step{Node: node, Op: OpSynthesise, Item: view, Inputs: []Step{before, after}}
}

// Transcode returns the step in which node makes a rung from a higher one.
func Transcode(node NodeID, rung content.Item, higher Step) Step {
	return Step{Node: node, Op: OpTranscode, Item: rung, Inputs: []Step{higher}}
}

// To returns a step that has this one's result at node: the step itself if it stands there already.
func (s Step) To(node NodeID) Step {
	if s.Node == node {
		return s
	}
	return Step{Node: node, Op: OpRelay, Item: s.Item, Inputs: []Step{s}}
}

// Kept returns the step with its result offered to its node's cache.
func (s Step) Kept() Step {
	s.Keep = s.Op != OpRead
	return s
}

// Walk calls visit for the step and everything below it, parents first.
func (s Step) Walk(visit func(Step)) {
	visit(s)
	for _, input := range s.Inputs {
		input.Walk(visit)
	}
}

// Check returns why the plan cannot serve the request.
func (p Plan) Check(request Request, network *Network, catalogue content.Catalogue) error {
	switch {
	case !p.Decided():
		return errors.New("the plan is empty")
	case p.Deliver.Item != request.Item:
		return fmt.Errorf("the plan delivers %s, not %s", p.Deliver.Item.Path(), request.Item.Path())
	case p.Deliver.Node != request.Cell && p.Deliver.Node != request.UE:
		return errors.New("the plan ends neither at the request's cell nor at its UE")
	}
	for _, step := range p.Background {
		if err := step.Check(network, catalogue); err != nil {
			return err
		}
		if network.Nodes[step.Node].Role == UE {
			return errors.New("a background step cannot stand at a UE")
		}
	}
	return p.Deliver.Check(network, catalogue)
}

// Check returns why the step, or one below it, cannot be carried out.
func (s Step) Check(network *Network, catalogue content.Catalogue) error {
	if s.Node < 0 || int(s.Node) >= len(network.Nodes) {
		return fmt.Errorf("%s at node %d: there is no such node", s.Op, s.Node)
	}
	for _, input := range s.Inputs {
		if err := input.Check(network, catalogue); err != nil {
			return err
		}
	}
	if fault := s.fault(network, catalogue); fault != "" {
		return fmt.Errorf("%s of %s at %s: %s", s.Op, s.Item.Path(), network.Nodes[s.Node].Name, fault)
	}
	return nil
}

func (s Step) fault(network *Network, catalogue content.Catalogue) string {
	node := network.Nodes[s.Node]
	switch {
	case !catalogue.Contains(s.Item):
		return "the catalogue has no such item"
	case node.Role == Router || node.Role == Host:
		return "the node serves no content"
	case s.Op.Computes() && node.Processors == 0:
		return "the node has no processor"
	}
	for _, input := range s.Inputs {
		from := network.Nodes[input.Node].Role
		if input.Node != s.Node && (from == UE || node.Role == UE && from != Cell) {
			return "a UE draws from cells only, and nothing draws from a UE"
		}
	}
	switch s.Op {
	case OpRead:
		if len(s.Inputs) != 0 {
			return "it takes no input"
		}
	case OpRelay:
		if len(s.Inputs) != 1 || s.Inputs[0].Item != s.Item {
			return "it takes one input, the same item"
		}
		if s.Keep && s.synthesised() {
			return "a synthesised view has no depth map and cannot be kept"
		}
	case OpSynthesise:
		if len(s.Inputs) != 2 || !inLine(s.Inputs[0].Item, s.Item, s.Inputs[1].Item) {
			return "it takes two other views from the view's row, or two from its column"
		}
		if s.Keep || s.Inputs[0].synthesised() || s.Inputs[1].synthesised() {
			return "a synthesised view has no depth map, so it cannot be kept or be a reference"
		}
	case OpTranscode:
		if len(s.Inputs) != 1 || !higherRung(s.Inputs[0].Item, s.Item) {
			return "it takes one input, a higher rung of the same segment"
		}
	default:
		return "there is no such operation"
	}
	return ""
}

func (s Step) synthesised() bool {
	return s.Op == OpSynthesise || s.Op == OpRelay && s.Inputs[0].synthesised()
}

func inLine(before, view, after content.Item) bool {
	if before == view || after == view || before == after {
		return false
	}
	sameRow := func(i content.Item) bool { i.Column = view.Column; return i == view }
	sameColumn := func(i content.Item) bool { i.Row = view.Row; return i == view }
	return sameRow(before) && sameRow(after) || sameColumn(before) && sameColumn(after)
}

func higherRung(higher, rung content.Item) bool {
	above := higher.Level < rung.Level
	higher.Level = rung.Level
	return above && higher == rung
}
