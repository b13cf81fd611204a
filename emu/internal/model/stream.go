package model

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// reader follows a stream. Its methods are called in this order, but that failed may take the place of the rest.
type reader interface {
	begun(*stream)
	finished(*stream)
	failed(*stream)
}

// producer is the work that fills a stream.
type producer interface {
	cancel()
}

// stream is a body on its way into a node. Its work is cancelled when its last reader leaves.
type stream struct {
	node  *node
	arena *arena
	station.Trace
	size               unit.Size
	begun, done, ended bool
	madeAt, doneAt     time.Duration
	failure            error

	// kept is the step, if its result is to be offered to the node's cache.
	kept *scheme.Step
	// key is its name among the steps under way at its node.
	key      station.Key
	producer producer
	readers  []reader
	first    [2]reader // room for the usual readers
}

// source is a stream as one reader has it.
type source struct {
	*stream
	// joined means that another had started the work.
	joined bool
	// answers is set if the stream is the core's part of this request's plan.
	answers *request
}

// body describes a stream that has reached a UE.
func (s source) body(planned time.Duration) station.Body {
	body := station.Body{Trace: s.Trace, Size: s.size, Received: s.doneAt}
	body.Planned, body.Shared = planned, s.Shared || s.joined
	return body
}

// follow adds a reader, and tells it what it has missed.
func (s *stream) follow(r reader) {
	switch {
	case s.done:
		r.begun(s)
		r.finished(s)
	case s.ended:
		r.failed(s)
	default:
		s.readers = append(s.readers, r)
		if s.begun {
			r.begun(s)
		}
	}
}

func (s *stream) leave(r reader) {
	if s.ended {
		return
	}
	// A new slice, since a reader may leave while the old one is being walked.
	s.readers = slices.DeleteFunc(slices.Clone(s.readers), func(other reader) bool { return other == r })
	if len(s.readers) > 0 {
		return
	}
	s.end()
	if s.producer != nil {
		s.producer.cancel()
	}
}

func (s *stream) end() {
	s.ended = true
	if s.key != station.Unshared {
		delete(s.node.steps, s.key)
	}
}

func (s *stream) begin(size unit.Size) {
	s.size, s.begun = size, true
	for _, r := range s.readers {
		r.begun(s)
	}
}

func (s *stream) finish(now time.Duration) {
	if s.ended {
		return
	}
	s.done, s.doneAt = true, now
	if s.kept != nil && s.node.station != nil {
		if e := s.node.engine; s.node == e.core {
			e.hearReports() // its policy may look at the directory
		}
		s.node.station.Offer(s.kept.Item, s.size, now-s.madeAt, s.kept.Replaces...)
	}
	s.end()
	for _, r := range s.readers {
		r.finished(s)
	}
}

func (s *stream) fail(cause error) {
	if s.ended {
		return
	}
	s.failure = cause
	s.end()
	for _, r := range s.readers {
		r.failed(s)
	}
}
