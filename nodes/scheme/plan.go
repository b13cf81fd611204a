package scheme

import (
	"time"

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
	OpRender     Operation = "render"     // tiles in, their part of a viewport out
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
	// Replaces is handed to the cache's policy with the offer, so that one node can choose another's victims.
	Replaces []content.Item
	// Pose is the viewer's, for OpRender.
	Pose content.Pose
}

// Plan says how one request is served. The zero Plan decides nothing.
type Plan struct {
	// Deliver yields the requested item, at the request's cell or at its UE.
	Deliver Step
	// Parts takes the place of Deliver for a viewport. Each yields a rendered part of it, or one tile for the UE to
	// render, at a cell that the UE is connected to. Together they hold each base tile once. An enhancement goes
	// with its base, or is left out.
	Parts []Step
	// Background steps start at the same time, and nobody waits for them. They fill caches. One is given up if it
	// fails, outlasts the request timeout, or finds its node with too many under way; the agent is not told.
	Background []Step
	// Defer, if set, decides nothing yet: the agent is asked again after this time. It lets requests be batched.
	Defer time.Duration
	// Decline cancels the request: the scheme chooses not to serve it.
	Decline bool
}

// Decided reports whether the plan says anything.
func (p Plan) Decided() bool {
	return p.Deliver.Op != "" || len(p.Parts) > 0 || p.Defer > 0 || p.Decline
}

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

// Render returns the step in which node renders the part of the request's viewport that the tiles cover.
func Render(node NodeID, request Request, tiles ...Step) Step {
	return Step{Node: node, Op: OpRender, Item: request.Item, Inputs: tiles, Pose: request.Pose}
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

// Made returns the step below any relays: the one that read or computed the result.
func (s Step) Made() Step {
	for s.Op == OpRelay && len(s.Inputs) == 1 {
		s = s.Inputs[0]
	}
	return s
}

// Tiles returns the tiles that a part of a viewport holds.
func (s Step) Tiles() []content.Item {
	made := s.Made()
	if made.Op != OpRender {
		return []content.Item{s.Item}
	}
	tiles := make([]content.Item, len(made.Inputs))
	for i, input := range made.Inputs {
		tiles[i] = input.Item
	}
	return tiles
}

// PartOf returns the step that node, the request's cell or the core, sends down as the body of its answer: its
// topmost one, if everything between that and the UE is a chain of single inputs along the request's way.
// Other steps are fetched by whoever needs them.
func (s *Step) PartOf(node, cell, ue NodeID) (*Step, bool) {
	for s.Node == ue && len(s.Inputs) == 1 {
		s = &s.Inputs[0]
	}
	if node == cell || s.Node != cell {
		return s, s.Node == cell
	}
	for s.Node == cell && len(s.Inputs) == 1 {
		s = &s.Inputs[0]
	}
	return s, s.Node == node
}

// Walk calls visit for the step and everything below it, parents first.
func (s Step) Walk(visit func(Step)) {
	visit(s)
	for _, input := range s.Inputs {
		input.Walk(visit)
	}
}
