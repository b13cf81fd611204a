// Package content names the things that viewers ask for and caches hold. It knows no pixels.
package content

import (
	"cmp"
	"fmt"
)

// Item is the unit of caching and delivery. Fields that a catalogue does not use are zero.
type Item struct {
	Video   int
	Segment int
	Row     int // of the view or tile
	Column  int
	Level   int // rung of a ladder, 0 being the highest; or layer of a tile, 0 being the base
}

const pathFormat = "/videos/%d/segments/%d/rows/%d/columns/%d/levels/%d"

// Path returns the item's URL path.
func (i Item) Path() string {
	return fmt.Sprintf(pathFormat, i.Video, i.Segment, i.Row, i.Column, i.Level)
}

// ParsePath is the inverse of [Item.Path].
func ParsePath(path string) (Item, error) {
	var i Item
	_, err := fmt.Sscanf(path, pathFormat, &i.Video, &i.Segment, &i.Row, &i.Column, &i.Level)
	if err != nil || i.Path() != path {
		return Item{}, fmt.Errorf("%q names no item: the form is %s", path, Item{}.Path())
	}
	return i, nil
}

// Compare orders items by video, segment, row, column and level.
func (i Item) Compare(other Item) int {
	return cmp.Or(
		cmp.Compare(i.Video, other.Video), cmp.Compare(i.Segment, other.Segment),
		cmp.Compare(i.Row, other.Row), cmp.Compare(i.Column, other.Column), cmp.Compare(i.Level, other.Level))
}
