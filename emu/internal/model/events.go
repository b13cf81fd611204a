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
	handler handler
	signal  int
}

// scheduler is the virtual clock, and the events to come. Those of one instant run in the order of their scheduling.
type scheduler struct {
	now    time.Duration
	events linkmodel.EventQueue[event]
}

func (s *scheduler) at(at time.Duration, who handler, signal int) {
	s.events.Push(max(at, s.now), event{who, signal})
}

func (s *scheduler) runNext() {
	at, first := s.events.Pop()
	s.now = at
	first.handler.handle(first.signal)
}

// action is a handler for rare events, where a closure's cost does not matter.
type action func()

func (a action) handle(int) { a() }

func (action) gone() bool { return false }
