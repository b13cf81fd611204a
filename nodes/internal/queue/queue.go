// Package queue is a priority queue whose members know their place, so that any of them can be moved or removed.
package queue

import (
	"container/heap"
	"slices"
)

// Place is where a member stands in one queue. The zero Place is outside it.
type Place int

// Queued reports whether the member is in the queue.
func (p Place) Queued() bool { return p > 0 }

// Queue holds its members in the order of a comparison.
type Queue[T comparable] struct{ order order[T] }

// New returns an empty queue. place returns a member's own field for this queue.
func New[T comparable](before func(a, b T) bool, place func(T) *Place) *Queue[T] {
	return &Queue[T]{order[T]{before: before, place: place}}
}

// Put adds a member, or moves one whose priority has changed.
func (q *Queue[T]) Put(member T) {
	if place := *q.order.place(member); place.Queued() {
		heap.Fix(&q.order, int(place)-1)
	} else {
		heap.Push(&q.order, member)
	}
}

// Remove takes a member out, if it is in.
func (q *Queue[T]) Remove(member T) {
	if place := *q.order.place(member); place.Queued() {
		heap.Remove(&q.order, int(place)-1)
	}
}

// First returns the first member.
func (q *Queue[T]) First() (first T, ok bool) {
	if len(q.order.members) == 0 {
		return first, false
	}
	return q.order.members[0], true
}

// FirstBut returns the first member other than the given one.
func (q *Queue[T]) FirstBut(excluded T) (first T, ok bool) {
	for _, member := range q.order.members[:min(3, len(q.order.members))] {
		if member != excluded && (!ok || q.order.before(member, first)) {
			first, ok = member, true
		}
	}
	return first, ok
}

type order[T comparable] struct {
	members []T
	before  func(a, b T) bool
	place   func(T) *Place
}

func (o *order[T]) Len() int           { return len(o.members) }
func (o *order[T]) Less(i, j int) bool { return o.before(o.members[i], o.members[j]) }

func (o *order[T]) Swap(i, j int) {
	o.members[i], o.members[j] = o.members[j], o.members[i]
	*o.place(o.members[i]), *o.place(o.members[j]) = Place(i+1), Place(j+1)
}

func (o *order[T]) Push(member any) {
	o.members = append(o.members, member.(T))
	*o.place(member.(T)) = Place(len(o.members))
}

func (o *order[T]) Pop() any {
	last := len(o.members) - 1
	*o.place(o.members[last]) = 0
	o.members = slices.Delete(o.members, last, last+1)
	return nil
}
