package nodes

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// state is a cell's or the core's station under a lock, with the bytes of what its cache holds.
type state struct {
	// unsent is signalled when a cell has reports for the core.
	unsent chan struct{}
	// sending counts the goroutine that sends them.
	sending sync.WaitGroup

	mu      sync.Mutex
	station *station.Station
	// payloads lacks the items that the station held at the start, which are the library's.
	payloads map[content.Item][]byte
	// At a cell: the reports to send, and whether they are being dropped for want of a way to the core.
	outbox       []scheme.Report
	disconnected bool
	// At the core: the request that each cell's reports now come in.
	reporters map[scheme.NodeID]*http.Request
}

func newState(deciding *station.Station, role scheme.Role) *state {
	s := &state{station: deciding, unsent: make(chan struct{}, 1), payloads: map[content.Item][]byte{}, reporters: map[scheme.NodeID]*http.Request{}}
	deciding.Announce = nil
	if role == scheme.Cell {
		deciding.Announce = func(report scheme.Report) {
			if s.disconnected {
				return
			}
			s.outbox = append(s.outbox, report)
			select {
			case s.unsent <- struct{}{}:
			default:
			}
		}
	}
	return s
}

// withStation calls into the scheme under the node's lock. An error or a panic there stops the run: the HTTP server
// would swallow it, and go on with a broken scheme.
func (n *Node) withStation(call func(*station.Station) error) (err error) {
	n.state.mu.Lock()
	defer n.state.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			err = fmt.Errorf("the scheme broke its contract at %s: %w", n.Name, err)
			n.cluster.stop(err)
		}
	}()
	return call(n.state.station)
}

// notify is withStation for news. A node without a station ignores it.
func (n *Node) notify(news func(*station.Station)) {
	if n.state != nil {
		_ = n.withStation(func(s *station.Station) error { // a panic has stopped the run
			news(s)
			return nil
		})
	}
}

// cached returns nil if the item is not held.
func (n *Node) cached(item content.Item) (payload []byte, err error) {
	var held bool
	err = n.withStation(func(s *station.Station) error {
		held, payload = s.Use(item), n.state.payloads[item]
		return nil
	})
	switch {
	case !held:
		return nil, err
	case payload == nil:
		return n.cluster.config.Library.Payload(item), err
	}
	return n.cluster.config.Library.Padded(item, payload), err
}

// keep offers a step's result to the cache, unless it was damaged on the way. The work for it began at the given time.
func (n *Node) keep(step scheme.Step, payload []byte, began time.Duration) error {
	if err := n.cluster.config.Library.Verify(payload); err != nil {
		return err
	}
	bare := n.cluster.payloads.intern(n.cluster.config.Library.Bare(payload))
	return n.withStation(func(s *station.Station) error {
		admitted, evicted := s.Offer(step.Item, unit.Size(len(payload)), n.now()-began, step.Replaces...)
		for _, victim := range evicted {
			delete(n.state.payloads, victim)
		}
		if admitted {
			n.state.payloads[step.Item] = bare
		}
		return nil
	})
}

// ReportRadio gives a cell its RNI feed's latest readings.
func (n *Node) ReportRadio(readings []scheme.RadioReading) {
	n.notify(func(s *station.Station) { s.SetRadio(readings) })
}

// Contents returns what the node's cache holds.
func (n *Node) Contents() (contents station.Contents) {
	n.notify(func(s *station.Station) { contents = s.Contents() })
	return contents
}
