package linkmodel

import "time"

// event is a packet's arrival at the end of a link, a channel's wake-up, or an action. One of the three is set.
type event struct {
	at      time.Duration
	order   uint64 // breaks ties, first scheduled first
	packet  *Packet
	channel *Channel
	action  func(now time.Duration)
}

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

// eventHeap is a binary min-heap. container/heap would allocate for every packet.
type eventHeap []event

func (h *eventHeap) push(e event) {
	*h = append(*h, e)
	events, i := *h, len(*h)-1
	for ; i > 0 && e.before(&events[(i-1)/2]); i = (i - 1) / 2 {
		events[i] = events[(i-1)/2]
	}
	events[i] = e
}

func (h *eventHeap) pop() event {
	events, size := *h, len(*h)-1
	first, last := events[0], events[size]
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && events[child+1].before(&events[child]) {
			child++
		}
		if !events[child].before(&last) {
			break
		}
		events[i], i = events[child], child
	}
	events[i], events[size] = last, event{}
	*h = events[:size]
	return first
}
