package workload

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// Merged returns the open-loop requests of several UEs in the order that they are due, each with its UE's index.
// The request is valid until the next is taken.
func (w *Workload) Merged(ues []string) iter.Seq2[int, *Request] {
	return func(yield func(int, *Request) bool) {
		viewers, next := make([]*Viewer, len(ues)), make([]Request, len(ues))
		order := make(dueHeap, len(ues))
		for i, ue := range ues {
			viewers[i] = w.Viewer(ue)
			next[i] = viewers[i].Next()
			order[i] = dueAt{next[i].Due, next[i].order, i}
		}
		// A sorted slice is a heap.
		slices.SortStableFunc(order, func(a, b dueAt) int { return cmp.Or(cmp.Compare(a.due, b.due), cmp.Compare(a.order, b.order)) })
		for len(order) > 0 && order[0].due < w.scenario.Duration {
			ue := order[0].ue
			if !yield(ue, &next[ue]) {
				return
			}
			next[ue] = viewers[ue].Next()
			order.replaceFirst(dueAt{next[ue].Due, next[ue].order, ue})
		}
	}
}

type dueAt struct {
	due       time.Duration
	order, ue int
}

func (a dueAt) before(b dueAt) bool {
	return a.due < b.due || a.due == b.due && (a.order < b.order || a.order == b.order && a.ue < b.ue)
}

// dueHeap is a binary min-heap of fixed size.
type dueHeap []dueAt

func (h dueHeap) replaceFirst(entry dueAt) {
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(entry) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = entry
}
