// Package itemmap is a map keyed by item, for caches and the directory. A modelled request looks into some thirty of
// them, nearly all cold, so this one packs an item into a word and probes a flat table: a look-up touches one line of
// the processor's cache where Go's map touches four.
package itemmap

import (
	"math/bits"
	"slices"

	"github.com/vremu/vremu/nodes/content"
)

// Map is empty when zero.
type Map[V any] struct {
	slots []slot[V] // a power of two, at most half full
	shift int       // from a hash to an index
	count int
	wide  map[content.Item]V // items that do not pack
}

type slot[V any] struct {
	key   uint64 // 0 if the slot is empty
	value V
}

// pack returns 0 for an item that does not fit.
func pack(i content.Item) uint64 {
	video, segment, row, column, level := uint64(i.Video), uint64(i.Segment), uint64(i.Row), uint64(i.Column), uint64(i.Level)
	if (video|segment)>>20|(row|column)>>10|level>>4 != 0 {
		return 0
	}
	return ^(video<<44 | segment<<24 | row<<14 | column<<4 | level)
}

func unpack(key uint64) content.Item {
	field := func(shift, width int) int { return int(^key >> shift & (1<<width - 1)) }
	return content.Item{Video: field(44, 20), Segment: field(24, 20), Row: field(14, 10), Column: field(4, 10), Level: field(0, 4)}
}

func (m *Map[V]) home(key uint64) int {
	const golden = 0x9e3779b97f4a7c15
	key *= golden
	return int((key ^ key>>32) * golden >> m.shift)
}

// find returns the key's slot, or else the empty one that it would take.
func (m *Map[V]) find(key uint64) int {
	at := m.home(key)
	for m.slots[at].key != key && m.slots[at].key != 0 {
		at = (at + 1) & (len(m.slots) - 1)
	}
	return at
}

// Get returns an item's value, and whether it has one.
func (m *Map[V]) Get(item content.Item) (value V, found bool) {
	key := pack(item)
	if key == 0 {
		value, found = m.wide[item]
	} else if m.count > 0 {
		s := &m.slots[m.find(key)]
		value, found = s.value, s.key != 0
	}
	return value, found
}

// Set gives an item a value.
func (m *Map[V]) Set(item content.Item, value V) {
	key := pack(item)
	if key == 0 {
		if m.wide == nil {
			m.wide = map[content.Item]V{}
		}
		m.wide[item] = value
		return
	}
	if 2*m.count >= len(m.slots) {
		m.grow()
	}
	s := &m.slots[m.find(key)]
	if s.key == 0 {
		m.count++
	}
	*s = slot[V]{key: key, value: value}
}

func (m *Map[V]) grow() {
	old := m.slots
	m.slots = make([]slot[V], max(8, 2*len(old)))
	m.shift = 64 - bits.TrailingZeros(uint(len(m.slots)))
	for _, s := range old {
		if s.key != 0 {
			m.slots[m.find(s.key)] = s
		}
	}
}

// Delete removes an item, if it is there.
func (m *Map[V]) Delete(item content.Item) {
	key := pack(item)
	if key == 0 || m.count == 0 {
		delete(m.wide, item)
		return
	}
	hole, mask := m.find(key), len(m.slots)-1
	if m.slots[hole].key == 0 {
		return
	}
	// Later keys of the run move back into the hole, unless that would put them before their home.
	for at := (hole + 1) & mask; m.slots[at].key != 0; at = (at + 1) & mask {
		if (at-m.home(m.slots[at].key))&mask >= (at-hole)&mask {
			m.slots[hole], hole = m.slots[at], at
		}
	}
	m.slots[hole] = slot[V]{}
	m.count--
}

// Items returns the keys, in order.
func (m *Map[V]) Items() []content.Item {
	var items []content.Item
	for _, s := range m.slots {
		if s.key != 0 {
			items = append(items, unpack(s.key))
		}
	}
	for item := range m.wide {
		items = append(items, item)
	}
	slices.SortFunc(items, content.Item.Compare)
	return items
}
