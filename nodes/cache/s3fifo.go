package cache

import (
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

const (
	promotionHits = 2 // in the small queue, to reach the main one
	maxRounds     = 3 // that hits earn in the main queue
)

// NewS3FIFO returns S3-FIFO for a store of that capacity. New items pass through a small queue, a tenth of it. Those
// hit twice there move to the main queue. A ghost queue remembers the others, which enter the main queue if they return.
func NewS3FIFO(capacity unit.Size) Policy {
	return &s3fifo{mainShare: capacity - capacity/10, ghostShare: unit.Size(0.9 * float64(capacity))}
}

type s3fifo struct {
	small, main, ghost    list
	mainShare, ghostShare unit.Size
	returning             bool // the entry being admitted was a ghost
}

func (s *s3fifo) MakeRoom(incoming Entry, need unit.Size) ([]content.Item, bool) {
	ghost, returning := s.ghost.byItem.Get(incoming.Item)
	s.returning = returning
	if returning {
		s.ghost.remove(ghost)
	}
	return evictUntil(need, s.evict)
}

func (s *s3fifo) evict() Entry {
	if s.main.size <= s.mainShare {
		for s.small.oldest != nil {
			promoted := s.small.oldest.hits >= promotionHits
			entry := s.small.remove(s.small.oldest)
			if !promoted {
				s.remember(entry)
				return entry
			}
			s.main.push(entry)
		}
	}
	for e := s.main.oldest; e.hits > 0; e = s.main.oldest {
		e.hits = min(e.hits, maxRounds) - 1
		s.main.renew(e)
	}
	return s.main.remove(s.main.oldest)
}

func (s *s3fifo) remember(entry Entry) {
	if entry.Size > s.ghostShare {
		return
	}
	for s.ghost.size+entry.Size > s.ghostShare {
		s.ghost.remove(s.ghost.oldest)
	}
	s.ghost.push(entry)
}

func (s *s3fifo) Admitted(entry Entry) {
	if s.returning {
		s.main.push(entry)
	} else {
		s.small.push(entry)
	}
}

func (s *s3fifo) Used(item content.Item) {
	if !s.small.hit(item) {
		s.main.hit(item)
	}
}
