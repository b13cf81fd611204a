package fabric

import (
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

// Channel names a transmitter: a wire, or one direction of a cell.
type Channel struct {
	Wire     *linkmodel.Link
	Cell     scheme.NodeID
	Downlink bool
}

// AllLinks returns every link, in the order in which [Fabric.Fill] reports them.
func (f *Fabric) AllLinks() []*linkmodel.Link {
	var links []*linkmodel.Link
	for _, link := range f.namedLinks() {
		links = append(links, link.Link)
	}
	return links
}

// EachBearer calls visit with each of a UE's radio links, and the transmitter that it now uses.
func (f *Fabric) EachBearer(ue scheme.NodeID, visit func(*linkmodel.Link, Channel)) {
	for _, pair := range f.RAN.Links(f.radioIndex[ue]) {
		cell := f.Network.Cells[pair.Cell]
		visit(pair.Down, Channel{Cell: cell, Downlink: true})
		visit(pair.Up, Channel{Cell: cell})
	}
}

// WireLink returns the link of a wire, given by its index in Topology.Wires.
func (f *Fabric) WireLink(wire int) *linkmodel.Link { return f.wires[wire] }
