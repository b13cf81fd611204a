package scenario

import (
	"slices"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

// Node is one machine of the network.
type Node struct {
	Name       string
	Role       scheme.Role
	Cache      unit.Size // core and cells
	Processors int       // core, cells and UEs; a UE has at least one, to decode on
	// Speed is that of each processor, against a core of the host.
	Speed float64
	// ComputeQueue is how many jobs may wait for a processor. Further ones are refused.
	ComputeQueue int
	Position     Position // cells and UEs
	// Cell names the cell that serves a UE at the start. Empty means the one with the strongest signal.
	Cell     string
	Radio    NodeRadio      // cells and UEs
	Mobility radio.Mobility // UEs
	// Command is a program and its arguments, which a lab runs in the node. Port is the TCP port that it opens, or 0.
	Command []string
	Port    int
	// KernelForwarding has packets that pass the node in a lab go through its kernel.
	KernelForwarding bool
}

// Position is a point on the ground.
type Position = radio.Position

func roleOf(n *Node) string { return string(n.Role) }

var nodeKeys = slices.Concat(table[Node]{
	field("name", required, label, func(n *Node) *string { return &n.Name }),
	field("role", required, choice("role", scheme.Origin, scheme.Core, scheme.Cell, scheme.UE, scheme.Router, scheme.Host),
		func(n *Node) *scheme.Role { return &n.Role }),
}, cacheKeys, computeKeys, table[Node]{
	field("position", "[0m, 0m]", position, func(n *Node) *Position { return &n.Position }).
		only("role", roleOf, "cell", "ue"),
	field("cell", optional, label, func(n *Node) *string { return &n.Cell }).only("role", roleOf, "ue"),
	field("radio", optional, nodeRadio, func(n *Node) *NodeRadio { return &n.Radio }).only("role", roleOf, "cell", "ue"),
	mobilityKey.only("role", roleOf, "ue"),
	field("command", optional, list(prose, 1, 1000, "[iperf3, --server]"), func(n *Node) *[]string { return &n.Command }),
	field("port", optional, integer(1, 65535), func(n *Node) *int { return &n.Port }),
	field("kernel_forwarding", optional, boolean, func(n *Node) *bool { return &n.KernelForwarding }).
		only("role", roleOf, "origin", "core", "cell", "router", "host"),
})

var mobilityKey = field("mobility", optional, mobility, func(n *Node) *radio.Mobility { return &n.Mobility })

var cacheKeys = table[Node]{
	field("cache", "", quantity(unit.ParseSize, 0, 1_000_000*unit.GB), func(n *Node) *unit.Size { return &n.Cache }).
		defaultBy(func(n *Node) string { return map[scheme.Role]string{scheme.Core: "200MB", scheme.Cell: "20MB"}[n.Role] }).
		only("role", roleOf, "core", "cell"),
}

var computeKeys = table[Node]{
	field("processors", "1", integer(0, 1024), func(n *Node) *int { return &n.Processors }).
		only("role", roleOf, "core", "cell", "ue"),
	field("speed", "1", number(0.001, 1000), func(n *Node) *float64 { return &n.Speed }).
		only("role", roleOf, "core", "cell", "ue"),
	field("compute_queue", "64", integer(1, 1_000_000), func(n *Node) *int { return &n.ComputeQueue }).
		only("role", roleOf, "core", "cell", "ue"),
}

var position = converted(pair(quantity(unit.ParseCoordinate, -maxDistance, maxDistance), "[300m, 0m]"),
	func(xy [2]unit.Metres) Position { return Position{X: xy[0], Y: xy[1]} },
	func(p Position) [2]unit.Metres { return [2]unit.Metres{p.X, p.Y} })

func checkNode(r *reader, value *document.Value, n Node) {
	if n.Role == scheme.UE && n.Processors == 0 {
		r.fail(value.At("processors"), "a UE needs a processor to decode on", "give 1 or more")
	}
	if len(n.Command) > 0 && n.Command[0] == "" {
		r.fail(value.At("command"), "the program's name is empty", "write it as [iperf3, --server]")
	}
	if n.Port != 0 && len(n.Command) == 0 {
		r.fail(value.At("port"), "is the port of the node's command, and it has none", "add command, or remove port")
	}
	for _, k := range siteKeys {
		if n.Role == scheme.UE && !k.unset(&n.Radio) {
			r.fail(value.At("radio").At(k.name), "has no meaning for role ue", "remove it: it is for role cell")
		}
	}
}
