package cache

import (
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
)

// queue holds entries from the oldest to the newest, and finds them by item. The zero queue is empty.
type queue struct {
	oldest, newest *queued
	byItem         itemmap.Map[*queued]
	size           unit.Size
	spare          *queued // the last one removed, which a full cache reuses at once
}

type queued struct {
	older, newer *queued
	hits         int
	Entry
}

func (q *queue) push(entry Entry) {
	e := q.spare
	if q.spare = nil; e == nil {
		e = new(queued)
	}
	*e = queued{Entry: entry}
	q.byItem.Set(entry.Item, e)
	q.size += entry.Size
	q.link(e)
}

func (q *queue) remove(e *queued) Entry {
	q.unlink(e)
	q.byItem.Delete(e.Item)
	q.size -= e.Size
	q.spare = e
	return e.Entry
}

// hit counts a hit on an item, and reports whether it is in the queue.
func (q *queue) hit(item content.Item) bool {
	e, found := q.byItem.Get(item)
	if found {
		e.hits++
	}
	return found
}

// renew makes an entry the newest.
func (q *queue) renew(e *queued) {
	q.unlink(e)
	q.link(e)
}

func (q *queue) link(e *queued) {
	if e.older, e.newer = q.newest, nil; e.older != nil {
		e.older.newer = e
	} else {
		q.oldest = e
	}
	q.newest = e
}

func (q *queue) unlink(e *queued) {
	if e.older != nil {
		e.older.newer = e.newer
	} else {
		q.oldest = e.newer
	}
	if e.newer != nil {
		e.newer.older = e.older
	} else {
		q.newest = e.older
	}
}
