package joint

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
	"github.com/vremu/vremu/nodes/internal/queue"
	"github.com/vremu/vremu/nodes/scheme"
)

// mirror is the controller's picture of the caches as they will be once every plan has been carried out: the directory,
// plus the copies that are on their way, less the victims that those will replace.
type mirror struct {
	sizeOf func(content.Item) unit.Size
	copies itemmap.Map[[]*replica]
	caches []*cacheState // by node; nil without a cache
	count  int
	// pending holds the copies whose fills were started, oldest first. Some have come since.
	pending []*replica
	// evicting holds the victims that their caches still have.
	evicting map[holding]bool
}

type holding struct {
	node scheme.NodeID
	item content.Item
}

// cacheState is one cache.
type cacheState struct {
	free unit.Size
	// cheapest orders the copies that have come, by their utility when it was last worked out. all lists them.
	cheapest *queue.Queue[*replica]
	all      []*replica
	hand     int // the place in all that was last revalued
}

// replica is a copy of an item at a node.
type replica struct {
	item content.Item
	node scheme.NodeID
	size unit.Size
	// utility is in seconds saved per visit and byte.
	utility float64
	// pin is the chance that a viewer at this cell is about to need it. It stands until the visit numbered pinEnds.
	pin     float64
	pinEnds int
	// fill is set while the copy is on its way.
	fill  *fill
	place queue.Place
	index int // in cacheState.all
}

// fill is how a copy is being brought.
type fill struct {
	step    scheme.Step
	victims []*replica
	// reserved is the room that it takes beyond that of its victims, and surplus what it will leave over.
	reserved, surplus unit.Size
	expires           time.Duration
}

func newMirror(setup scheme.Setup) *mirror {
	m := &mirror{sizeOf: setup.SizeOf, caches: make([]*cacheState, len(setup.Network.Nodes)), evicting: map[holding]bool{}}
	for id, node := range setup.Network.Nodes {
		if node.Cache > 0 {
			m.caches[id] = &cacheState{free: node.Cache, cheapest: queue.New(
				func(a, b *replica) bool { return a.utility < b.utility }, func(r *replica) *queue.Place { return &r.place })}
		}
	}
	return m
}

func (m *mirror) of(item content.Item) []*replica {
	copies, _ := m.copies.Get(item)
	return copies
}

func (m *mirror) at(node scheme.NodeID, item content.Item) *replica {
	for _, r := range m.of(item) {
		if r.node == node {
			return r
		}
	}
	return nil
}

// addCopy makes a copy count when items are valued, and removeCopy stops that.
func (m *mirror) addCopy(r *replica) { m.copies.Set(r.item, append(m.of(r.item), r)) }

func (m *mirror) removeCopy(r *replica) {
	if rest := slices.DeleteFunc(m.of(r.item), func(other *replica) bool { return other == r }); len(rest) > 0 {
		m.copies.Set(r.item, rest)
	} else {
		m.copies.Delete(r.item)
	}
}

// markEvictable makes a copy a possible victim, and unmarkEvictable stops that.
func (m *mirror) markEvictable(r *replica) {
	state := m.caches[r.node]
	r.index, state.all = len(state.all), append(state.all, r)
	state.cheapest.Put(r)
	m.count++
}

func (m *mirror) unmarkEvictable(r *replica) {
	state := m.caches[r.node]
	last := state.all[len(state.all)-1]
	state.all[r.index], last.index = last, r.index
	state.all = state.all[:len(state.all)-1]
	state.cheapest.Remove(r)
	m.count--
}

// addPending records the fill of an added copy, whose victims have been taken out. Room that they leave over is not
// promised to another fill until this one has come, since fills may overtake each other.
func (m *mirror) addPending(r *replica, f *fill) {
	var freed unit.Size
	for _, victim := range f.victims {
		freed += victim.size
		m.evicting[holding{victim.node, victim.item}] = true
	}
	f.reserved, f.surplus = max(0, r.size-freed), max(0, freed-r.size)
	r.fill = f
	m.pending = append(m.pending, r)
	m.caches[r.node].free -= f.reserved
}

// changed follows the directory. It returns the copy if it has just come.
func (m *mirror) changed(node scheme.NodeID, item content.Item, held bool) *replica {
	delete(m.evicting, holding{node, item})
	r, state := m.at(node, item), m.caches[node]
	switch {
	case held && r == nil: // it came after it was given up on, or it is a victim that stays
		r = &replica{item: item, node: node, size: m.sizeOf(item)}
		state.free -= r.size
		m.addCopy(r)
	case held && r.fill != nil:
		m.closeFill(r)
	case !held && r != nil && r.fill == nil:
		state.free += r.size
		m.unmarkEvictable(r)
		m.removeCopy(r)
		return nil
	default:
		return nil
	}
	m.markEvictable(r)
	return r
}

// expire undoes the fills that are overdue: their requests were cancelled, or their sources failed.
func (m *mirror) expire(now time.Duration) {
	for len(m.pending) > 0 && (m.pending[0].fill == nil || m.pending[0].fill.expires < now) {
		if r := m.pending[0]; r.fill != nil {
			m.cancel(r)
		}
		m.pending = m.pending[1:]
	}
}

func (m *mirror) cancel(r *replica) {
	m.closeFill(r)
	m.removeCopy(r)
	m.caches[r.node].free += r.size
}

// closeFill ends a copy's fill. Its victims stay if it failed, or if an earlier fill brought the copy after all.
func (m *mirror) closeFill(r *replica) {
	f := r.fill
	r.fill = nil
	m.caches[r.node].free += f.surplus
	for _, victim := range f.victims {
		if m.evicting[holding{victim.node, victim.item}] {
			m.changed(victim.node, victim.item, true)
		}
	}
}
