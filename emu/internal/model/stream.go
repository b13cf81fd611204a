package model

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// history is how a body came to be, as the emulator's trace has it.
type history struct {
	sources []scheme.NodeID // never changed in place
	jobs    []compute.Job
	// op, at and distance are those of the last job.
	op       scheme.Operation
	at       scheme.NodeID
	distance int
	shared   bool
	// ready is when the node before this one had the last byte.
	ready time.Duration
}

// failure is a source that let a plan down.
type failure = scheme.Failure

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
	history
	size               unit.Size
	begun, done, ended bool
	madeAt, doneAt     time.Duration
	failure            failure

	// kept is the step, if its result is to be offered to the node's cache.
	kept *scheme.Step
	// key and askKey are its names in the node's flights and asks, or 0.
	key, askKey uint64
	producer    producer
	readers     []reader
	first       [2]reader // room for the usual readers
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
		if s.readers = append(s.readers, r); s.begun {
			r.begun(s)
		}
	}
}

func (s *stream) leave(r reader) {
	if s.ended {
		return
	}
	// A new slice, since a reader may leave while the old one is being walked.
	if len(s.readers) == 2 && s.readers[0] == r {
		s.readers = s.readers[1:]
	} else {
		s.readers = slices.DeleteFunc(slices.Clone(s.readers), func(other reader) bool { return other == r })
	}
	if len(s.readers) == 0 {
		if s.end(); s.producer != nil {
			s.producer.cancel()
		}
	}
}

func (s *stream) end() {
	if s.ended = true; s.key != 0 {
		delete(s.node.flights, s.key)
	}
	if s.askKey != 0 {
		delete(s.node.asks, s.askKey)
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
	if s.done, s.doneAt = true, now; s.kept != nil && s.node.station != nil {
		s.node.station.Offer(s.kept.Item, s.size, now-s.madeAt, s.kept.Replaces...)
	}
	s.end()
	for _, r := range s.readers {
		r.finished(s)
	}
}

func (s *stream) fail(cause failure) {
	if s.ended {
		return
	}
	s.failure = cause
	s.end()
	for _, r := range s.readers {
		r.failed(s)
	}
}

// fingerprint names a step and everything below it. Among the few steps under way at a node, 64 bits do not collide.
func fingerprint(step *scheme.Step) uint64 {
	hash := mix(mix(itemKey(step.Item), uint64(step.Node)), uint64(len(step.Op))<<8|uint64(step.Op[2]))
	if step.Keep {
		hash = mix(hash, 1)
	}
	for _, victim := range step.Replaces {
		hash = mix(hash, itemKey(victim))
	}
	if step.Op == scheme.OpRender {
		hash = mix(mix(hash, math.Float64bits(float64(step.Pose.Yaw))), math.Float64bits(float64(step.Pose.Pitch)))
	}
	for i := range step.Inputs {
		hash = mix(hash, fingerprint(&step.Inputs[i]))
	}
	return hash | 1
}

func itemKey(i content.Item) uint64 {
	return mix(mix(uint64(i.Video)<<32|uint64(i.Segment), uint64(i.Row)<<40|uint64(i.Column)<<20|uint64(i.Level)), 0) | 1
}

func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^0xa0761d6478bd642f, b^0xe7037ed1a0b428db)
	return high ^ low
}
