// Package itemmap is a map keyed by item. It packs an item into one word where it can, which keeps the tables of
// caches and the directory small and their hashing cheap.
package itemmap

import (
	"slices"

	"github.com/vremu/vremu/nodes/content"
)

// Map is empty when zero.
type Map[V any] struct {
	packed map[uint64]V
	wide   map[content.Item]V
}

func pack(i content.Item) (key uint64, fits bool) {
	video, segment, row, column, level := uint64(i.Video), uint64(i.Segment), uint64(i.Row), uint64(i.Column), uint64(i.Level)
	return video<<44 | segment<<24 | row<<14 | column<<4 | level, (video|segment)>>20|(row|column)>>10|level>>4 == 0
}

func unpack(key uint64) content.Item {
	field := func(shift, bits int) int { return int(key >> shift & (1<<bits - 1)) }
	return content.Item{Video: field(44, 20), Segment: field(24, 20), Row: field(14, 10), Column: field(4, 10), Level: field(0, 4)}
}

// Get returns an item's value, and whether it has one.
func (m *Map[V]) Get(item content.Item) (value V, found bool) {
	if key, fits := pack(item); fits {
		value, found = m.packed[key]
	} else {
		value, found = m.wide[item]
	}
	return value, found
}

// Set gives an item a value.
func (m *Map[V]) Set(item content.Item, value V) {
	if m.packed == nil {
		m.packed, m.wide = map[uint64]V{}, map[content.Item]V{}
	}
	if key, fits := pack(item); fits {
		m.packed[key] = value
	} else {
		m.wide[item] = value
	}
}

// Delete removes an item, if it is there.
func (m *Map[V]) Delete(item content.Item) {
	if key, fits := pack(item); fits {
		delete(m.packed, key)
	} else {
		delete(m.wide, item)
	}
}

// Items returns the keys, in order.
func (m *Map[V]) Items() []content.Item {
	var items []content.Item
	for key := range m.packed {
		items = append(items, unpack(key))
	}
	for item := range m.wide {
		items = append(items, item)
	}
	slices.SortFunc(items, content.Item.Compare)
	return items
}
