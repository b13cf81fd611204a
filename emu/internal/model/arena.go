package model

import "github.com/vremu/vremu/nodes/scheme"

// arena is room, inside a request, for the streams and pipes of a usual one. A request that completes with no
// other having touched its streams leaves nothing that points to them, so it is used again whole. That spares the
// collector most of its work and keeps the memory in the processor's cache. A nil arena allocates.
type arena struct {
	streams [3]stream
	pipes   [3]pipe
	// The counts of those in use.
	streamCount, pipeCount uint8
	// shared means that something outside the request may point into it.
	shared bool
}

func (a *arena) newStream(at *node) (s *stream) {
	if a != nil && int(a.streamCount) < len(a.streams) {
		s = &a.streams[a.streamCount]
		a.streamCount++
	} else {
		s = new(stream)
	}
	s.node, s.arena, s.madeAt, s.readers = at, a, at.engine.now, s.first[:0]
	return s
}

// newPipe returns the producer of a stream.
func (e *Engine) newPipe(out *stream, step *scheme.Step) (p *pipe) {
	if a := out.arena; a != nil && int(a.pipeCount) < len(a.pipes) {
		p = &a.pipes[a.pipeCount]
		a.pipeCount++
	} else {
		p = new(pipe)
	}
	p.engine, p.step, p.out, out.producer = e, step, out, p
	if e.hasFaults {
		e.pipes = withLive(e.pipes, p)
	}
	return p
}

// join returns a stream that another request has started. Each may now hold pointers into the other.
func (a *arena) join(s *stream) source {
	for _, owner := range []*arena{a, s.arena} {
		if owner != nil {
			owner.shared = true
		}
	}
	return source{stream: s, joined: true}
}

func (e *Engine) newRequest() *request {
	last := len(e.spare) - 1
	if last < 0 {
		return new(request)
	}
	r := e.spare[last]
	e.spare, *r = e.spare[:last], request{}
	return r
}

// recycle takes a completed request.
func (e *Engine) recycle(r *request) {
	if !e.hasFaults && !r.arena.shared && r.Fallbacks+len(r.plan.Background) == 0 && r.viewport == nil {
		e.spare = append(e.spare, r)
	}
}
