package station

import (
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	// MaxAttempts bounds the plans that one request may try.
	MaxAttempts = 8
	// MaxBackground bounds the background steps that a node carries out at once, and those that it is handing on.
	MaxBackground = 1024
)

// Station is not safe for concurrent use. A scheme's panic passes through its methods.
type Station struct {
	// Announce, if set, is given each piece of news about the node, for the core.
	Announce func(scheme.Report)

	id        scheme.NodeID
	setup     scheme.Setup
	agent     scheme.Agent
	known     *scheme.Knowledge
	store     *cache.Store
	load      scheme.Load
	evictions int
	// hasListener means that the core's agent is a listener. At the core, background holds what it has asked for.
	hasListener bool
	background  []scheme.Step
}

// New returns the stations of a network by node, nil for nodes that have none. Caches hold what the scheme places,
// and the core's directory lists it.
func New(caching scheme.Scheme, setup scheme.Setup) ([]*Station, error) {
	network := setup.Network
	stations := make([]*Station, len(network.Nodes))
	for _, id := range append([]scheme.NodeID{network.Core}, network.Cells...) {
		s := &Station{id: id, setup: setup, known: scheme.NewKnowledge(id, network)}
		s.agent = caching.Agent(s.known)
		s.store = cache.NewStore(network.Nodes[id].Cache, s.agent.Policy())
		stations[id] = s
		if id != network.Core {
			s.Announce = stations[network.Core].Hear
		}
		_, s.hasListener = stations[network.Core].agent.(scheme.Listener)
		if placer, ok := caching.(scheme.Placer); ok {
			if err := s.place(placer.Placement(id)); err != nil {
				return nil, fmt.Errorf("the scheme's placement at %s: %w", network.Nodes[id].Name, err)
			}
		}
		s.Announce = nil
	}
	return stations, nil
}

func (s *Station) place(items []content.Item) error {
	for _, item := range items {
		if !s.setup.Catalogue.Contains(item) {
			return fmt.Errorf("%s is not in the catalogue", item.Path())
		}
		s.Offer(item, s.setup.SizeOf(item), 0)
		if s.evictions > 0 || !s.known.Holds(s.id, item) {
			return fmt.Errorf("%s does not fit, or the policy refused it", item.Path())
		}
	}
	return nil
}

// Plan asks the agent, with the sources that have failed the request hidden. If the plan needs a node that is out of
// reach, the cell gets what it lacks straight from the origin instead. An error is a bug in the scheme.
func (s *Station) Plan(request scheme.Request, failures []scheme.Failure) (scheme.Plan, error) {
	request.Attempt = len(failures)
	return s.plan(&request, failures)
}

func (s *Station) plan(request *scheme.Request, failures []scheme.Failure) (scheme.Plan, error) {
	s.known.Hide(failures)
	plan := s.agent.Plan(*request)
	if s.needsUnreachable(&plan, failures) {
		plan = s.bypass(request)
	}
	s.known.Hide(nil)
	if s.id != s.setup.Network.Core {
		if !plan.Decided() {
			return plan, nil
		}
		if s.hasListener && plan.Defer <= 0 && request.Attempt == 0 {
			s.announce(scheme.Report{Served: new(*request)})
		}
	}
	return plan, plan.Check(*request, s.setup.Network, s.setup.Catalogue)
}

// Use reports whether the cache holds an item, and counts the read.
func (s *Station) Use(item content.Item) bool { return s.store.Use(item) }

// Offer gives the cache the chance to keep an item. took is how long the node needed to get it, or 0 if unknown.
func (s *Station) Offer(item content.Item, size unit.Size, took time.Duration, replaces ...content.Item,
) (admitted bool, evicted []content.Item) {
	admitted, evicted = s.store.Offer(cache.Entry{Item: item, Size: size, Cost: took, Replaces: replaces})
	if admitted {
		s.evictions += len(evicted)
		s.announce(scheme.Report{Removed: evicted, Added: []content.Item{item}})
	}
	return admitted, evicted
}

// Fetched notes how long the node waited for a step at another node. Only a plain read measures the links alone.
func (s *Station) Fetched(step *scheme.Step, took time.Duration, gaveUp bool) {
	if s.hasListener && step.Op == scheme.OpRead {
		s.announce(scheme.Report{Fetched: &scheme.Fetch{Node: s.id, Holder: step.Node, Item: step.Item, Took: took, GaveUp: gaveUp}})
	}
}

// JobArrived notes a job that now waits for, or holds, one of the node's processors.
func (s *Station) JobArrived() {
	s.load.Jobs++
	s.announce(scheme.Report{Load: new(s.load)})
}

// JobLeft notes its end, and how long it held the processor; 0 if it did not complete.
func (s *Station) JobLeft(op scheme.Operation, cost time.Duration) {
	s.load.Jobs--
	if cost > 0 {
		s.load = s.load.WithCost(op, cost)
	}
	s.announce(scheme.Report{Load: new(s.load)})
}

// SetRadio gives a cell its RNI feed's latest readings. It announces them only if they have changed.
func (s *Station) SetRadio(readings []scheme.RadioReading) {
	if !slices.Equal(readings, s.known.Radio(s.id)) {
		s.announce(scheme.Report{Radio: append([]scheme.RadioReading{}, readings...)})
	}
}

// Hear gives the core a cell's report. Call [Station.Background] after it.
func (s *Station) Hear(report scheme.Report) {
	s.known.Apply(report)
	if !s.hasListener || s.id != s.setup.Network.Core {
		return
	}
	listener := s.agent.(scheme.Listener)
	if report.Fetched != nil {
		listener.Fetched(*report.Fetched)
	}
	if report.Served != nil {
		s.background = append(s.background, listener.Served(*report.Served)...)
	}
}

// Background returns the steps that reports have led the agent to ask for since the last call, for the engine to start.
// An error is a bug in the scheme.
func (s *Station) Background() (steps []scheme.Step, err error) {
	steps, s.background = s.background, nil
	return steps, scheme.Plan{Background: steps, Decline: true}.Check(scheme.Request{}, s.setup.Network, s.setup.Catalogue)
}

func (s *Station) announce(report scheme.Report) {
	report.Node = s.id
	s.Hear(report)
	if s.Announce != nil {
		s.Announce(report)
	}
}

// Restart clears the count of evictions, after a warm-up.
func (s *Station) Restart() { s.evictions = 0 }

// Directory returns what the station believes that a node's cache holds.
func (s *Station) Directory(node scheme.NodeID) []content.Item { return s.known.Items(node) }

// Contents is what a cache holds.
type Contents struct {
	Items     []content.Item
	Size      unit.Size
	Evictions int
}

// Contents returns what the node's cache holds.
func (s *Station) Contents() Contents {
	return Contents{Items: s.store.Items(), Size: s.store.Size(), Evictions: s.evictions}
}
