package fabric

import "github.com/vremu/vremu/nodes/scheme"

// Stops returns the node at the end of each of the [Fabric.Links] between two nodes.
func (f *Fabric) Stops(from, to scheme.NodeID) []scheme.NodeID {
	var stops, last []scheme.NodeID
	if f.Network.Nodes[from].Role == scheme.UE {
		from, _, _ = f.bearer(from, to)
		stops = append(stops, from)
	}
	if f.Network.Nodes[to].Role == scheme.UE {
		last = append(last, to)
		to, _, _ = f.bearer(to, from)
	}
	for _, wire := range f.Route(from, to) {
		stops = append(stops, f.Wires[wire].To)
	}
	return append(stops, last...)
}
