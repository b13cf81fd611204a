package scheme

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vremu/vremu/nodes/content"
)

// Check returns why the plan cannot serve the request.
func (p Plan) Check(request Request, network *Network, catalogue content.Catalogue) error {
	for _, step := range p.Background {
		if err := step.Check(network, catalogue); err != nil {
			return err
		}
		if network.Nodes[step.Node].Role == UE {
			return errors.New("a background step cannot stand at a UE")
		}
	}
	switch {
	case !p.Decided():
		return errors.New("the plan is empty")
	case p.Defer > 0 || p.Decline:
		return nil
	case request.Tiles != nil:
		return p.checkParts(request, network, catalogue)
	case len(p.Parts) > 0 || p.Deliver.Made().Op == OpRender:
		return errors.New("the plan makes parts of a viewport, but one item was asked for")
	case p.Deliver.Item != request.Item:
		return fmt.Errorf("the plan delivers %s, not %s", p.Deliver.Item.Path(), request.Item.Path())
	case p.Deliver.Node != request.Cell && p.Deliver.Node != request.UE:
		return errors.New("the plan ends neither at the request's cell nor at its UE")
	}
	return p.Deliver.Check(network, catalogue)
}

func (p Plan) checkParts(request Request, network *Network, catalogue content.Catalogue) error {
	const raw = -1
	partOf := make(map[content.Item]int, len(request.Tiles)) // or raw, for a tile that the UE renders
	for index, part := range p.Parts {
		if err := part.Check(network, catalogue); err != nil {
			return err
		}
		made := part.Made()
		if made.Op != OpRender {
			index = raw
		}
		if network.Nodes[part.Node].Role != Cell || index != raw && made.Pose != request.Pose {
			return errors.New("a part of a viewport must end at a cell, and be rendered for the request's pose")
		}
		for _, tile := range part.Tiles() {
			if _, twice := partOf[tile]; twice || !slices.Contains(request.Tiles, tile) {
				return fmt.Errorf("the plan has %s twice, or it was not asked for", tile.Path())
			}
			partOf[tile] = index
		}
	}
	for _, tile := range request.Tiles {
		base := tile
		base.Level = 0
		basePart, hasBase := partOf[base]
		if part, has := partOf[tile]; !hasBase || has && part != basePart {
			return fmt.Errorf("the plan lacks %s, or parts it from its enhancement", base.Path())
		}
	}
	return nil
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
		if s.Keep && !s.original() {
			return "a synthesised view has no depth map and cannot be kept, and nor can a rendered part"
		}
	case OpSynthesise:
		if !catalogue.Kind.Has(content.Synthesis) || len(s.Inputs) != 2 || !inLine(s.Inputs[0].Item, s.Item, s.Inputs[1].Item) {
			return "it takes two other views from the view's row, or two from its column"
		}
		if s.Keep || !s.Inputs[0].original() || !s.Inputs[1].original() {
			return "a synthesised view has no depth map, so it cannot be kept or be a reference"
		}
	case OpTranscode:
		if !catalogue.Kind.Has(content.Transcoding) || len(s.Inputs) != 1 || !higherRung(s.Inputs[0].Item, s.Item) {
			return "it takes one input, a higher rung of the same segment"
		}
	case OpRender:
		foreign := func(tile Step) bool {
			return tile.Item.Video != s.Item.Video || tile.Item.Segment != s.Item.Segment || !tile.original()
		}
		if !catalogue.Kind.Has(content.Viewports) || len(s.Inputs) == 0 || s.Keep || slices.ContainsFunc(s.Inputs, foreign) {
			return "it takes tiles of the segment, and cannot be kept"
		}
	default:
		return "there is no such operation"
	}
	return ""
}

// original reports whether the result is an item as the origin would have it.
func (s Step) original() bool {
	op := s.Made().Op
	return op != OpSynthesise && op != OpRender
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
