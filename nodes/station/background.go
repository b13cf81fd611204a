package station

import "github.com/vremu/vremu/nodes/scheme"

// BackgroundSteps bounds and counts the steps that no request waits for. It is indexed by node.
//
// A node that has such a step either carries it out, or hands it on to the node where it stands, which then admits it
// afresh. Either way it takes one of the node's [MaxBackground] places. A step counts once, where it stands.
type BackgroundSteps []BackgroundCounts

// BackgroundCounts is one node's share of [BackgroundSteps].
type BackgroundCounts struct {
	// UnderWay counts the steps that the node is carrying out or handing on.
	UnderWay int
	// Given counts the steps that stand at the node, and Dropped those of them that were refused, failed or timed out.
	Given, Dropped int
}

// Admit reports whether a node may start on a step. If so, [BackgroundSteps.End] must follow.
func (b BackgroundSteps) Admit(node scheme.NodeID, stopped bool, step *scheme.Step) bool {
	if stopped || b[node].UnderWay >= MaxBackground {
		b[step.Node].Given++
		b[step.Node].Dropped++
		return false
	}
	b[node].UnderWay++
	if step.Node == node {
		b[node].Given++
	}
	return true
}

// End frees a step's place at the node that admitted it. done means that it was carried out, or handed on.
func (b BackgroundSteps) End(node scheme.NodeID, step *scheme.Step, done bool) {
	b[node].UnderWay--
	if done {
		return
	}
	b[step.Node].Dropped++
	if step.Node != node {
		b[step.Node].Given++
	}
}
