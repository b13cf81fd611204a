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
	*place += steps
	if a.Wrap {
		*place = (*place + a.Count) % a.Count
	}
	return view, *place >= 0 && *place < a.Count
}

// Closest returns the first usable view in a direction, -1 or 1, and the steps to it: 0 if none is within maxSteps.
func (a Axis) Closest(view content.Item, direction, maxSteps int, usable func(content.Item) bool) (content.Item, int) {
	for steps := 1; steps <= maxSteps; steps++ {
		if other, exists := a.Move(view, direction*steps); exists && usable(other) {
			return other, steps
		}
	}
	return view, 0
}

// ClosestPair returns the two usable views on either side of one that are least far apart, within a synthesis range.
// A pair in its row wins over an equal one in its column.
func ClosestPair(axes [2]Axis, view content.Item, synthesisRange int, usable func(content.Item) bool,
) (before, after content.Item, found bool) {
	for _, axis := range axes {
		reach := axis.Reach(synthesisRange)
		back, stepsBack := axis.Closest(view, -1, reach-1, usable)
		if stepsBack == 0 {
			continue
		}
		if on, stepsOn := axis.Closest(view, 1, reach-stepsBack, usable); stepsOn > 0 {
			before, after, found = back, on, true
			synthesisRange = stepsBack + stepsOn - 1
		}
	}
	return before, after, found
}
