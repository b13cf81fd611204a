package multicell_test

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// checker judges placements and plans from the setup and the rules alone. It shares no code with the schemes, and
// does not use the engines' own check of a plan.
type checker struct {
	scheme.Setup
	held map[scheme.NodeID][]content.Item
	// booking is the CPU time a second that a held tile is booked for; 0 if the scheme ignores rendering.
	booking time.Duration
	offload bool
	// deadline is the longest that a request may wait for its plan.
	deadline time.Duration
	sent     []transfer
}

type transfer struct {
	ue, from, to scheme.NodeID
	at           time.Duration
	size         unit.Size
}

func (c *checker) placement() error {
	for id, items := range c.held {
		node := c.Network.Nodes[id]
		var size unit.Size
		var booked time.Duration
		for i, item := range items {
			base := item
			base.Level = 0
			if slices.Contains(items[:i], item) || !slices.Contains(items, base) || !c.Catalogue.Contains(item) {
				return fmt.Errorf("%s holds %v twice, without its base, or from no catalogue", node.Name, item)
			}
			size += c.SizeOf(item)
			if item == base {
				booked += c.booking
			}
		}
		if size > node.Cache || booked.Seconds() > float64(node.Processors)*node.Speed+1e-9 {
			return fmt.Errorf("%s has %v to store and %v a second to render", node.Name, size, booked)
		}
	}
	return nil
}

// routing judges a plan that was given at some time.
func (c *checker) routing(request scheme.Request, plan scheme.Plan, at time.Duration) error {
	if at-request.Time > c.deadline {
		return fmt.Errorf("it waited %v", at-request.Time)
	}
	c.sent = slices.DeleteFunc(c.sent, func(t transfer) bool {
		return at-t.at >= activeTime || t.ue == request.UE && t.to != request.Cell
	})
	var delivered []content.Item
	for _, part := range plan.Parts {
		if part.Node != request.Cell {
			return errors.New("a part ends at another cell")
		}
		for part.Op == scheme.OpRelay {
			part = part.Inputs[0]
		}
		reads, rendered := []scheme.Step{part}, part.Op == scheme.OpRender
		if rendered {
			reads = part.Inputs
		}
		if rendered != c.offload && (rendered || c.renders(request.Cell)) || rendered && !c.renders(part.Node) {
			return errors.New("a part is rendered in the wrong place")
		}
		for _, read := range reads {
			if err := c.read(request, read, part, delivered); err != nil {
				return err
			}
			delivered = append(delivered, read.Item)
			if err := c.send(request, read, at); err != nil {
				return err
			}
		}
	}
	if len(delivered) != len(request.Tiles) || slices.ContainsFunc(request.Tiles, func(tile content.Item) bool {
		return !slices.Contains(delivered, tile)
	}) {
		return fmt.Errorf("it delivers %v for %v", delivered, request.Tiles)
	}
	return nil
}

func (c *checker) renders(node scheme.NodeID) bool { return c.Network.Nodes[node].Processors > 0 }

func (c *checker) read(request scheme.Request, read, part scheme.Step, before []content.Item) error {
	base := read.Item
	base.Level = 0
	switch {
	case read.Node != c.Network.Origin && !slices.Contains(c.held[read.Node], read.Item):
		return fmt.Errorf("node %d lacks %v", read.Node, read.Item)
	case read.Item != base && !slices.Contains(before, base):
		return fmt.Errorf("%v comes before its base", read.Item)
	case c.offload && c.renders(read.Node) && part.Node != read.Node:
		return fmt.Errorf("the holder of %v does not render it", read.Item)
	case read.Node != request.Cell && slices.Contains(c.held[request.Cell], read.Item) && (c.renders(request.Cell) || !c.offload):
		return fmt.Errorf("%v is fetched by a cell that has it", read.Item)
	}
	return nil
}

// send notes what a read puts on its holder's uplink.
func (c *checker) send(request scheme.Request, read scheme.Step, at time.Duration) error {
	if read.Node == request.Cell || read.Node == c.Network.Origin || c.offload && read.Item.Level > 0 {
		return nil
	}
	size := c.SizeOf(read.Item)
	if c.offload {
		size = partBytes
	}
	c.sent = append(c.sent, transfer{request.UE, read.Node, request.Cell, at, size})
	var total unit.Size
	for _, t := range c.sent {
		if t.from == read.Node && (t.from != c.Network.Core || t.to == request.Cell) {
			total += t.size
		}
	}
	if total.Bits() > float64(c.Network.Path(read.Node, request.Cell).Rate)*activeTime.Seconds() {
		return fmt.Errorf("node %d is to send %v in %v", read.Node, total, activeTime)
	}
	return nil
}
