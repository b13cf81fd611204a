package content

import "fmt"

// Resolution is the size of a frame in pixels.
type Resolution struct {
	Width, Height int
}

func (r Resolution) String() string { return fmt.Sprintf("%dx%d", r.Width, r.Height) }

// Pixels returns the area.
func (r Resolution) Pixels() int { return r.Width * r.Height }

// Catalogue is the set of items that the origin holds.
type Catalogue struct {
	Kind     Kind
	Videos   int
	Segments int // per video
	// Rows and Columns span the views of a segment. A ladder has one of each.
	Rows, Columns int
	// Wrap joins the last row and column to the first.
	Wrap bool
	// Levels holds the frame size of each level, largest first. Views have one level.
	// The levels of tiles are layers, base first, and each holds the size of the whole panorama.
	Levels []Resolution
	// Viewport is what a viewer of tiles sees.
	Viewport Viewport
}

// Contains reports whether the item exists.
func (c Catalogue) Contains(i Item) bool {
	within := func(index, count int) bool { return index >= 0 && index < count }
	return within(i.Video, c.Videos) && within(i.Segment, c.Segments) &&
		within(i.Row, c.Rows) && within(i.Column, c.Columns) && within(i.Level, len(c.Levels))
}

// Pair is two views, in one row or one column, from which a view between them can be synthesised.
type Pair struct {
	Before, After Item
	Distance      int // steps from Before to After; direct neighbours of the wanted view are 2 apart
}

// Pairs returns every pair around view that is at most maxDistance apart, nearest first, rows before columns.
func (c Catalogue) Pairs(view Item, maxDistance int) []Pair {
	var pairs []Pair
	for distance := 2; distance <= min(maxDistance, max(c.Rows, c.Columns)-1); distance++ {
		for back := 1; back < distance; back++ {
			pair := Pair{Before: view, After: view, Distance: distance}
			var ok bool
			if pair.Before.Column, pair.After.Column, ok = c.span(view.Column-back, distance, c.Columns); ok {
				pairs = append(pairs, pair)
			}
		}
		for back := 1; back < distance; back++ {
			pair := Pair{Before: view, After: view, Distance: distance}
			var ok bool
			if pair.Before.Row, pair.After.Row, ok = c.span(view.Row-back, distance, c.Rows); ok {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// Distance returns how far apart the two references of a view are, by way of the view.
func (c Catalogue) Distance(before, view, after Item) int {
	steps := func(from, to, count int) int {
		if c.Wrap {
			return (to - from + count) % count
		}
		return max(to-from, from-to)
	}
	along := func(a, b Item) int { return steps(a.Row, b.Row, c.Rows) + steps(a.Column, b.Column, c.Columns) }
	return min(along(before, view)+along(view, after), along(after, view)+along(view, before))
}

// span returns the two ends of a stretch of an axis, and whether the axis has room for it.
func (c Catalogue) span(start, distance, count int) (first, last int, ok bool) {
	if !c.Wrap {
		return start, start + distance, start >= 0 && start+distance < count
	}
	return (start + count) % count, (start + distance + count) % count, distance < count
}
