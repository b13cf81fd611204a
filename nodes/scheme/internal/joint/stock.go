package joint

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/queue"
)

// stock is what the caches will hold once every plan has been carried out: the directory, with the copies that are on
// their way and without those that they replace.
type stock struct {
	sizeOf  func(content.Item) unit.Size
	copies  itemmap.Map[[]*replica]
	shelves []*shelf // by node; nil without a cache
	count   int
	// awaited holds the copies that were ordered, oldest first. Some have come since.
	awaited []*replica
	// leaving holds the victims that their caches still have.
	leaving map[holding]bool
}

type holding struct {
	node scheme.NodeID
	item content.Item
}

// shelf is one cache.
type shelf struct {
	free unit.Size
	// cheapest orders the copies that have come, by their worth when it was last worked out. all lists them.
	cheapest *queue.Queue[*replica]
	all      []*replica
	hand     int
}

// replica is a copy of an item at a node.
type replica struct {
	item content.Item
	node scheme.NodeID
	size unit.Size
	// worth is in seconds saved per visit and byte.
	worth float64
	// claim is the chance that a viewer at this cell is about to need it. It stands until the visit numbered claimEnds.
	claim     float64
	claimEnds int
	// order is set while the copy is on its way.
	order *order
	place queue.Place
	index int // in the shelf's list
}

// order is how a copy is being brought.
type order struct {
	step    scheme.Step
	victims []*replica
	// reserved is the room that it takes beyond that of its victims, and surplus what it will leave over.
	reserved, surplus unit.Size
	expires           time.Duration
}

func newStock(setup scheme.Setup) *stock {
	s := &stock{sizeOf: setup.SizeOf, shelves: make([]*shelf, len(setup.Network.Nodes)), leaving: map[holding]bool{}}
	for id, node := range setup.Network.Nodes {
		if node.Cache > 0 {
			s.shelves[id] = &shelf{free: node.Cache, cheapest: queue.New(
				func(a, b *replica) bool { return a.worth < b.worth }, func(r *replica) *queue.Place { return &r.place })}
		}
	}
	return s
}

func (s *stock) of(item content.Item) []*replica {
	copies, _ := s.copies.Get(item)
	return copies
}

func (s *stock) at(node scheme.NodeID, item content.Item) *replica {
	for _, r := range s.of(item) {
		if r.node == node {
			return r
		}
	}
	return nil
}

// list makes a copy count when items are valued, and unlist stops that.
func (s *stock) list(r *replica) { s.copies.Set(r.item, append(s.of(r.item), r)) }

func (s *stock) unlist(r *replica) {
	if rest := slices.DeleteFunc(s.of(r.item), func(other *replica) bool { return other == r }); len(rest) > 0 {
		s.copies.Set(r.item, rest)
	} else {
		s.copies.Delete(r.item)
	}
}

// shelve makes a copy a possible victim, and unshelve stops that.
func (s *stock) shelve(r *replica) {
	shelf := s.shelves[r.node]
	r.index, shelf.all = len(shelf.all), append(shelf.all, r)
	shelf.cheapest.Put(r)
	s.count++
}

func (s *stock) unshelve(r *replica) {
	shelf := s.shelves[r.node]
	last := shelf.all[len(shelf.all)-1]
	shelf.all[r.index], last.index = last, r.index
	shelf.all = shelf.all[:len(shelf.all)-1]
	shelf.cheapest.Remove(r)
	s.count--
}

// await records the order for a listed copy, whose victims have been taken out. Room that they leave over is not
// promised to another order until this one has come, since orders may overtake each other.
func (s *stock) await(r *replica, o *order) {
	var freed unit.Size
	for _, victim := range o.victims {
		freed += victim.size
		s.leaving[holding{victim.node, victim.item}] = true
	}
	o.reserved, o.surplus = max(0, r.size-freed), max(0, freed-r.size)
	r.order, s.awaited = o, append(s.awaited, r)
	s.shelves[r.node].free -= o.reserved
}

// changed follows the directory. It returns the copy if it has just come.
func (s *stock) changed(node scheme.NodeID, item content.Item, held bool) *replica {
	delete(s.leaving, holding{node, item})
	r, shelf := s.at(node, item), s.shelves[node]
	switch {
	case held && r == nil: // it came after it was given up on, or it is a victim that stays
		r = &replica{item: item, node: node, size: s.sizeOf(item)}
		shelf.free -= r.size
		s.list(r)
	case held && r.order != nil:
		s.settle(r)
	case !held && r != nil && r.order == nil:
		shelf.free += r.size
		s.unshelve(r)
		s.unlist(r)
		return nil
	default:
		return nil
	}
	s.shelve(r)
	return r
}

// expire undoes the orders that are overdue: their requests were cancelled, or their sources failed.
func (s *stock) expire(now time.Duration) {
	for len(s.awaited) > 0 && (s.awaited[0].order == nil || s.awaited[0].order.expires < now) {
		if r := s.awaited[0]; r.order != nil {
			s.cancel(r)
		}
		s.awaited = s.awaited[1:]
	}
}

func (s *stock) cancel(r *replica) {
	s.settle(r)
	s.unlist(r)
	s.shelves[r.node].free += r.size
}

// settle ends a copy's order. Its victims stay if it failed, or if an earlier order brought the copy after all.
func (s *stock) settle(r *replica) {
	o := r.order
	r.order = nil
	s.shelves[r.node].free += o.surplus
	for _, victim := range o.victims {
		if s.leaving[holding{victim.node, victim.item}] {
			s.changed(victim.node, victim.item, true)
		}
	}
}
