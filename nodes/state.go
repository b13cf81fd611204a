package nodes

import (
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// state is a cell's or the core's cache, agent and knowledge. One lock covers them, since they call each other.
type state struct {
	id scheme.NodeID
	// unsent is signalled when there are reports for the core. It is nil at the core.
	unsent chan struct{}

	mu        sync.Mutex
	agent     scheme.Agent
	known     *scheme.Knowledge
	store     *cache.Store
	payloads  map[content.Item][]byte
	evictions int
	load      scheme.Load
	outbox    []scheme.Report
}

func newState(id scheme.NodeID, c *Cluster) (*state, error) {
	node := c.config.Network.Nodes[id]
	s := &state{id: id, known: scheme.NewKnowledge(id, c.config.Network), payloads: map[content.Item][]byte{}}
	if node.Role == scheme.Cell {
		s.unsent = make(chan struct{}, 1)
	}
	s.agent = c.config.Scheme.Agent(s.known)
	s.store = cache.NewStore(node.Cache, s.agent.Policy())
	if placer, ok := c.config.Scheme.(scheme.Placer); ok {
		for _, item := range placer.Placement(id) {
			if !c.config.Catalogue.Contains(item) {
				return nil, fmt.Errorf("the scheme places %s, which is not in the catalogue", item.Path())
			}
			if err := s.offer(item, c.config.Library.Payload(item)); err != nil {
				return nil, err
			}
			if s.evictions > 0 || s.payloads[item] == nil {
				return nil, fmt.Errorf("the scheme's placement does not fit the cache of %v", node.Cache)
			}
		}
	}
	return s, nil
}

// guard locks the state for a call into the scheme, and turns a panic there into an error.
// Otherwise the HTTP server would swallow it, and the run would go on with a broken scheme.
func (s *state) guard(call func()) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	call()
	return nil
}

func (s *state) plan(request scheme.Request, failures []wire.Failure) (plan scheme.Plan, err error) {
	hidden := make([]scheme.Failure, len(failures))
	for i, f := range failures {
		hidden[i] = scheme.Failure{Node: f.Node, Item: f.Item.Content(), Busy: f.Busy}
	}
	err = s.guard(func() {
		s.known.Hide(hidden)
		defer s.known.Hide(nil)
		plan = s.agent.Plan(request)
	})
	return plan, err
}

// read returns nil if the item is not held.
func (s *state) read(item content.Item) (payload []byte, err error) {
	err = s.guard(func() {
		if s.store.Use(item) {
			payload = s.payloads[item]
		}
	})
	return payload, err
}

func (s *state) offer(item content.Item, payload []byte) error {
	return s.guard(func() {
		admitted, evicted := s.store.Offer(cache.Entry{Item: item, Size: unit.Size(len(payload))})
		if !admitted {
			return
		}
		for _, victim := range evicted {
			delete(s.payloads, victim)
		}
		s.payloads[item] = payload
		s.evictions += len(evicted)
		s.announce(scheme.Report{Removed: evicted, Added: []content.Item{item}})
	})
}

func (s *state) jobArrived() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.load.Jobs++
	s.announce(scheme.Report{Load: new(s.load)})
}

func (s *state) jobLeft(op scheme.Operation, job compute.Job, completed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.load.Jobs--
	if completed {
		s.load = s.load.WithCost(op, job.CPU)
	}
	s.announce(scheme.Report{Load: new(s.load)})
}

// announce takes in news of this node, and at a cell queues it for the core. The lock must be held.
func (s *state) announce(report scheme.Report) {
	report.Node = s.id
	s.known.Apply(report)
	if s.unsent != nil {
		s.outbox = append(s.outbox, report)
		select {
		case s.unsent <- struct{}{}:
		default:
		}
	}
}

// keep offers a body to the cache, unless it was damaged on the way.
func (n *Node) keep(item content.Item, payload []byte) error {
	if err := media.Verify(payload); err != nil {
		return err
	}
	return n.cluster.blameScheme(n, n.state.offer(item, n.cluster.payloads.intern(payload)))
}

// blameScheme stops the run if err is not nil.
func (c *Cluster) blameScheme(at *Node, err error) error {
	if err != nil {
		err = fmt.Errorf("the scheme broke its contract at %s: %w", at.Name, err)
		c.stop(err)
	}
	return err
}

func (c *Cluster) elapsed() time.Duration {
	return c.config.Clock.Now() - time.Duration(c.began.Load())
}

// ReportRadio gives a cell its RNI feed's latest readings.
func (n *Node) ReportRadio(readings []scheme.RadioReading) {
	n.state.mu.Lock()
	defer n.state.mu.Unlock()
	if !slices.Equal(readings, n.state.known.Radio(n.id)) {
		n.state.announce(scheme.Report{Radio: append([]scheme.RadioReading{}, readings...)})
	}
}

// Contents is what a cache holds.
type Contents struct {
	Items     []content.Item
	Size      unit.Size
	Evictions int
}

// Contents returns what the node's cache holds.
func (n *Node) Contents() Contents {
	if n.state == nil {
		return Contents{}
	}
	n.state.mu.Lock()
	defer n.state.mu.Unlock()
	return Contents{Items: n.state.store.Items(), Size: n.state.store.Size(), Evictions: n.state.evictions}
}
