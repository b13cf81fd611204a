package model

import (
	"time"

	"github.com/vremu/vremu/linkmodel"
)

// handler is something that can be woken. What the signal means is its own business.
type handler interface {
	handle(signal int)
}

type event struct {
	at      time.Duration
	order   uint64 // breaks ties, first scheduled first
	handler handler
	signal  int
}

// agenda holds the events to come in a binary min-heap.
type agenda struct {
	now       time.Duration
	events    []event
	scheduled uint64
}

func (a *agenda) at(at time.Duration, who handler, signal int) {
	a.scheduled++
	e := event{at: max(at, a.now), order: a.scheduled, handler: who, signal: signal}
	a.events = append(a.events, e)
	i := len(a.events) - 1
	for ; i > 0 && e.at < a.events[(i-1)/2].at; i = (i - 1) / 2 {
		a.events[i] = a.events[(i-1)/2]
	}
	a.events[i] = e
}

func (a *agenda) next() time.Duration {
	if len(a.events) == 0 {
		return linkmodel.Never
	}
	return a.events[0].at
}

func (a *agenda) step() {
	before := func(x, y *event) bool { return x.at < y.at || x.at == y.at && x.order < y.order }
	events, size := a.events, len(a.events)-1
	first, last := events[0], events[size]
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && before(&events[child+1], &events[child]) {
			child++
		}
		if !before(&events[child], &last) {
			break
		}
		events[i], i = events[child], child
	}
	events[i] = last
	events[size].handler = nil
	a.events, a.now = events[:size], first.at
	first.handler.handle(first.signal)
}

// action is a handler for rare events, where a closure's cost does not matter.
type action func()

func (a action) handle(int) { a() }

func (action) gone() bool { return false }
