package generic

import "github.com/vremu/vremu/nodes/content"

// Axis is the direction along the rows of a grid of views, or along its columns.
type Axis struct {
	// Count is how many views one line has.
	Count          int
	Wrap, Vertical bool
}

// Axes returns the axis along a row, and then that along a column.
func Axes(grid content.Catalogue) [2]Axis {
	return [2]Axis{{Count: grid.Columns, Wrap: grid.Wrap}, {Count: grid.Rows, Wrap: grid.Wrap, Vertical: true}}
}

// Reach returns how far apart two references can be on the axis, within a synthesis range.
func (a Axis) Reach(synthesisRange int) int { return min(synthesisRange, a.Count-1) }

// Move returns the view so many steps on, fewer than Count either way, and whether there is one.
func (a Axis) Move(view content.Item, steps int) (moved content.Item, exists bool) {
	place := &view.Column
	if a.Vertical {
		place = &view.Row
	}
	if *place += steps; a.Wrap {
		*place = (*place + a.Count) % a.Count
	}
	return view, *place >= 0 && *place < a.Count
}
