package scheme

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// NodeID is a node's index in [Network.Nodes].
type NodeID int

// Role is what a node does.
type Role string

// The roles. Routers only forward packets; hosts run nothing of their own.
const (
	Origin Role = "origin"
	Core   Role = "core"
	Cell   Role = "cell"
	UE     Role = "ue"
	Router Role = "router"
	Host   Role = "host"
)

// Node is a node's configuration.
type Node struct {
	Name       string
	Role       Role
	Cache      unit.Size
	Processors int
	// Speed is that of each processor, against a core of the host.
	Speed float64
}

// Path is the configured wired route from one node to another, as it stood at the start of the run.
type Path struct {
	Delay time.Duration // one way
	Rate  unit.Rate     // of the slowest link; 0 if no link limits it
}

// Network is the configuration that every node is given. It does not change during a run.
type Network struct {
	Nodes  []Node
	Origin NodeID
	Core   NodeID
	Cells  []NodeID
	// Path returns the route between two nodes that are not UEs.
	Path func(from, to NodeID) Path
}

// FetchTime estimates how long a node takes to get size bytes from holder over idle links.
func (n *Network) FetchTime(node, holder NodeID, size unit.Size) time.Duration {
	if node == holder {
		return 0
	}
	back := n.Path(holder, node)
	estimate := n.Path(node, holder).Delay + back.Delay
	if back.Rate > 0 {
		estimate += back.Rate.TimeFor(size)
	}
	return estimate
}
