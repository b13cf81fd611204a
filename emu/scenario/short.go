package scenario

import (
	"fmt"
	"slices"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// shortForm is a network told by its counts.
type shortForm struct {
	links      shortLinks
	core       Node
	cells, ues group
}

// shortLinks have no ends yet. The xn link has no name if it is not wanted.
type shortLinks struct {
	backhaul, fronthaul, xn Link
}

// group is some nodes that are alike.
type group struct {
	count     int
	distance  unit.Metres // between cells, or from UEs to their cell
	placement placement
	columns   int    // of a grid of cells; 0 for a square
	attach    string // UEs to their "own" cell or the "strongest"
	node      Node
}

func checkUEs(r *reader, value *document.Value, ues group) { checkNode(r, value, ues.node) }

// readShortForm reads the short form's keys and expands them into s.
func readShortForm(r *reader, root *document.Value, s *Scenario) {
	var form shortForm
	if r.clean(func() { shortKeys.fill(r, root, &form) }) && r.clean(func() { form.checkSize(r, root, s.Seed) }) {
		s.Nodes, s.Links = form.expand(s.Seed)
	}
}

func (f shortForm) checkSize(r *reader, root *document.Value, seed uint64) {
	cells := f.cells.count
	if nodes := 2 + cells*(1+f.ues.count); nodes > maxNodes {
		r.fail(blame(root, "cells", "ues"), fmt.Sprintf("the network has %d nodes, above the limit of %d", nodes, maxNodes),
			"lower cells.count or ues.per_cell")
	} else if links := 1 + cells + cells*(cells-1)/2; f.links.xn.Name != "" && links > maxLinks {
		r.fail(root.At("links").At("xn"), fmt.Sprintf("the network has %d links, above the limit of %d", links, maxLinks),
			"lower cells.count or leave out xn")
	}
	var reach unit.Metres
	for _, at := range f.cells.cellPositions(seed) {
		reach = max(reach, at.X, -at.X, at.Y, -at.Y)
	}
	reach += f.ues.distance
	if reach > maxDistance {
		r.fail(root.At("cells"), fmt.Sprintf("the cells reach %s, above the limit of %dm", reach, maxDistance),
			"lower cells.count or cells.spacing")
	}
}

func (f shortForm) expand(seed uint64) ([]Node, []Link) {
	join := func(l Link, from, to Node) Link {
		l.Between = [2]string{from.Name, to.Name}
		return l
	}
	origin, core := Node{Name: "origin", Role: scheme.Origin}, f.core
	core.Name = "core"
	links := []Link{join(f.links.backhaul, origin, core)}
	var cells, ues []Node
	for c, at := range f.cells.cellPositions(seed) {
		cell := f.cells.node
		cell.Name, cell.Position = fmt.Sprintf("cell%d", c+1), at
		cells, links = append(cells, cell), append(links, join(f.links.fronthaul, core, cell))
		for u := range f.ues.count {
			ue := f.ues.node
			ue.Name, ue.Position = fmt.Sprintf("ue%d", len(ues)+1), f.ues.uePosition(seed, cell, u)
			if f.ues.attach == "own" {
				ue.Cell = cell.Name
			}
			ues = append(ues, ue)
		}
	}
	if f.links.xn.Name != "" {
		for i, cell := range cells {
			for _, other := range cells[i+1:] {
				links = append(links, join(f.links.xn, cell, other))
			}
		}
	}
	return append(append([]Node{origin, core}, cells...), ues...), links
}

var shortKeys = table[shortForm]{
	field("links", "{}", section(shortLinkKeys, shortLinks{}), func(s *shortForm) *shortLinks { return &s.links }),
	field("core", "{}", section(slices.Concat(cacheKeys, computeKeys), Node{Role: scheme.Core}),
		func(s *shortForm) *Node { return &s.core }),
	field("cells", "{}", section(cellKeys, group{node: Node{Role: scheme.Cell}}),
		func(s *shortForm) *group { return &s.cells }),
	field("ues", "{}", section(ueKeys, group{node: Node{Role: scheme.UE}}, checkUEs),
		func(s *shortForm) *group { return &s.ues }),
}

var cellKeys = slices.Concat(table[group]{
	field("count", "2", integer(1, maxNodes), func(g *group) *int { return &g.count }),
	field("spacing", "200m", quantity(unit.ParseMetres, 0, 100_000), func(g *group) *unit.Metres { return &g.distance }),
	field("placement", "line", choice("placement", onLine, onGrid, onHex, atRandom),
		func(g *group) *placement { return &g.placement }),
	field("columns", optional, integer(1, maxNodes), func(g *group) *int { return &g.columns }).
		only("placement", func(g *group) string { return string(g.placement) }, string(onGrid)),
}, within(slices.Concat(cacheKeys, computeKeys), func(g *group) *Node { return &g.node }))

var ueKeys = slices.Concat(table[group]{
	field("per_cell", "2", integer(1, maxNodes), func(g *group) *int { return &g.count }),
	field("distance", "50m", quantity(unit.ParseMetres, 0, 100_000), func(g *group) *unit.Metres { return &g.distance }),
	field("placement", "ring", choice("placement", onRing, atRandom), func(g *group) *placement { return &g.placement }),
	field("attach", "own", choice("attachment", "own", "strongest"), func(g *group) *string { return &g.attach }),
}, within(slices.Concat(computeKeys, table[Node]{mobilityKey}), func(g *group) *Node { return &g.node }))

var shortLinkKeys = table[shortLinks]{
	field("backhaul", "{}", wire("{rate: 640Mbit/s, delay: 50ms}"), func(s *shortLinks) *Link { return &s.backhaul }),
	field("fronthaul", "{}", wire("{rate: 320Mbit/s, delay: 1ms}"), func(s *shortLinks) *Link { return &s.fronthaul }),
	field("xn", optional, wire("{rate: 320Mbit/s, delay: 1ms}"), func(s *shortLinks) *Link { return &s.xn }),
}
