package workload

import (
	"iter"

	"github.com/vremu/vremu/linkmodel"
)

// Merged returns the open-loop requests of several UEs in the order that they are due, each with its UE's index.
// The request is valid until the next is taken.
func (w *Workload) Merged(ues []string) iter.Seq2[int, *Request] {
	return func(yield func(int, *Request) bool) {
		viewers, next := make([]*Viewer, len(ues)), make([]Request, len(ues))
		var due linkmodel.EventQueue[int]
		// Requests that are due together keep the order of their trace, and then that of their UEs.
		draw := func(ue int) {
			next[ue] = viewers[ue].Next()
			due.PushRanked(next[ue].Due, uint64(next[ue].order*len(ues)+ue), ue)
		}
		for i, ue := range ues {
			viewers[i] = w.Viewer(ue)
			draw(i)
		}
		for due.Next() < w.scenario.Duration {
			_, ue := due.Pop()
			if !yield(ue, &next[ue]) {
				return
			}
			draw(ue)
		}
	}
}
