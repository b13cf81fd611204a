package linkmodel

import "time"

// EventQueue gives values back in the order of their times. The zero queue is empty.
//
// It is a binary min-heap that allocates only to grow, where container/heap would allocate for every event.
type EventQueue[T any] struct {
	heap   []queued[T]
	pushed uint64
}

type queued[T any] struct {
	dueAt
	value T
}

type dueAt struct {
	at   time.Duration
	rank uint64 // breaks ties
}

func (a dueAt) before(b dueAt) bool { return a.at < b.at || a.at == b.at && a.rank < b.rank }

// Len returns the number of events.
func (q *EventQueue[T]) Len() int { return len(q.heap) }

// Next returns the time of the first event, or [Never] if there is none.
func (q *EventQueue[T]) Next() time.Duration {
	if len(q.heap) == 0 {
		return Never
	}
	return q.heap[0].at
}

// Push adds an event. Those of one time leave in the order that they were pushed.
func (q *EventQueue[T]) Push(at time.Duration, value T) {
	q.pushed++
	q.PushRanked(at, q.pushed, value)
}

// PushRanked adds an event. Of those of one time, the lowest rank leaves first. Use it or Push on a queue, not both.
func (q *EventQueue[T]) PushRanked(at time.Duration, rank uint64, value T) {
	added := queued[T]{dueAt{at, rank}, value}
	q.heap = append(q.heap, added)
	heap, i := q.heap, len(q.heap)-1
	for i > 0 {
		parent := (i - 1) / 2
		if !added.before(heap[parent].dueAt) {
			break
		}
		heap[i] = heap[parent]
		i = parent
	}
	heap[i] = added
}

// Pop removes the first event. The queue must not be empty.
func (q *EventQueue[T]) Pop() (at time.Duration, value T) {
	heap, size := q.heap, len(q.heap)-1
	first, last := heap[0], heap[size]
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].before(heap[child].dueAt) {
			child++
		}
		if !heap[child].before(last.dueAt) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	heap[size] = queued[T]{} // lets go of the value
	q.heap = heap[:size]
	return first.at, first.value
}
