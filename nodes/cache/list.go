package cache

import (
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
)

// list holds entries from the oldest to the newest, and finds them by item. The zero list is empty.
type list struct {
	oldest, newest *listEntry
	byItem         itemmap.Map[*listEntry]
	size           unit.Size
	spare          *listEntry // the last one removed, which a full cache reuses at once
}

type listEntry struct {
	older, newer *listEntry
	hits         int
	Entry
}

func (l *list) push(entry Entry) {
	e := l.spare
	l.spare = nil
	if e == nil {
		e = new(listEntry)
	}
	*e = listEntry{Entry: entry}
	l.byItem.Set(entry.Item, e)
	l.size += entry.Size
	l.link(e)
}

func (l *list) remove(e *listEntry) Entry {
	l.unlink(e)
	l.byItem.Delete(e.Item)
	l.size -= e.Size
	l.spare = e
	return e.Entry
}

// hit counts a hit on an item, and reports whether it is in the list.
func (l *list) hit(item content.Item) bool {
	e, found := l.byItem.Get(item)
	if found {
		e.hits++
	}
	return found
}

// renew makes an entry the newest.
func (l *list) renew(e *listEntry) {
	l.unlink(e)
	l.link(e)
}

func (l *list) link(e *listEntry) {
	e.older, e.newer = l.newest, nil
	if e.older != nil {
		e.older.newer = e
	} else {
		l.oldest = e
	}
	l.newest = e
}

func (l *list) unlink(e *listEntry) {
	if e.older != nil {
		e.older.newer = e.newer
	} else {
		l.oldest = e.newer
	}
	if e.newer != nil {
		e.newer.older = e.older
	} else {
		l.newest = e.older
	}
}
