package scenario

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/linkmodel/unit"
)

const maxEvents = 10_000

// Event changes links, or stops a node, during a run.
type Event struct {
	// At counts from the start of the measured time.
	At time.Duration
	// For is how long the change lasts. Zero means to the end.
	For time.Duration
	// Link is the name of one or more links, or the ends of one, as in "core-cell1".
	Link     string
	Down, Up Change
	// Node names the origin, the core or a cell, in place of Link. Stopped then says what becomes of it.
	Node    string
	Stopped *bool
}

func (e Event) changesLinks() bool { return e.Down != (Change{}) || e.Up != (Change{}) }

// Change holds new values for one way of a link. What is nil stays as it was.
type Change struct {
	Rate          *unit.Rate
	Trace         *trace.Trace
	Burst         *unit.Size
	Delay, Jitter *time.Duration
	Reorder       *bool
	Loss          *Loss
	Queue         *Queue
	Outage        *bool
}

// Apply returns the direction after the change.
func (c Change) Apply(d Direction) Direction {
	switch {
	case c.Trace != nil:
		d.Rate, d.Trace = 0, c.Trace
	case c.Rate != nil:
		d.Rate, d.Trace = *c.Rate, nil
	}
	d.Burst, d.Delay, d.Jitter = *cmp.Or(c.Burst, &d.Burst), *cmp.Or(c.Delay, &d.Delay), *cmp.Or(c.Jitter, &d.Jitter)
	d.Reorder, d.Outage = *cmp.Or(c.Reorder, &d.Reorder), *cmp.Or(c.Outage, &d.Outage)
	d.Loss, d.Queue = *cmp.Or(c.Loss, &d.Loss), *cmp.Or(c.Queue, &d.Queue)
	return d
}

// String returns what the event does, as in "backhaul: delay 80ms".
func (e Event) String() string {
	value := event.write(e)
	value.Remove("at")
	value.Remove("link")
	value.Remove("node")
	return e.Link + e.Node + ": " + inWords(value)
}

func inWords(mapping *document.Value) string {
	var parts []string
	for _, child := range mapping.Children {
		if child.Kind == document.Mapping {
			parts = append(parts, fmt.Sprintf("%s (%s)", child.Key, inWords(child)))
		} else {
			parts = append(parts, child.Key+" "+child.Text)
		}
	}
	return strings.Join(parts, ", ")
}

// AnswersTo reports whether a name is the link's own, or its two ends joined by a hyphen.
func (l Link) AnswersTo(name string) bool {
	return name == l.Name || name == l.Between[0]+"-"+l.Between[1] || name == l.Between[1]+"-"+l.Between[0]
}

// State is what a link is like from some time on.
type State struct {
	At       time.Duration
	Down, Up Direction
	// Event is the index of the last event that began or ended then.
	Event int
}

// History returns the states that events put the link in, in order of time. At any instant the link is its own keys
// with every event then in force applied, earliest first.
func (l Link) History(events []Event) []State {
	var history []State
	state := State{Down: l.Down, Up: l.Up}
	for moment := range moments(events, func(e Event) bool { return e.Node == "" && l.AnswersTo(e.Link) }) {
		if moment.kept == 0 {
			state = State{Down: l.Down, Up: l.Up}
		}
		for _, event := range moment.inForce[moment.kept:] {
			state.Down, state.Up = events[event].Down.Apply(state.Down), events[event].Up.Apply(state.Up)
		}
		state.At, state.Event = moment.at, moment.last
		history = append(history, state)
	}
	return history
}

// moment is an instant at which events begin or end. Events go by their indexes.
type moment struct {
	at time.Duration
	// inForce is earliest first. The first kept of them are all those of the moment before, unless kept is 0.
	inForce []int
	kept    int
	// last is the last one that began or ended.
	last int
}

// moments yields the moments of some of the events, in order of time.
func moments(events []Event, applies func(Event) bool) iter.Seq[moment] {
	type edge struct {
		at    time.Duration
		event int
		ends  bool
	}
	var edges []edge
	for i, e := range events {
		if applies(e) {
			edges = append(edges, edge{e.At, i, false})
			if e.For > 0 {
				edges = append(edges, edge{e.At + e.For, i, true})
			}
		}
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })

	return func(yield func(moment) bool) {
		var m moment
		for i, edge := range edges {
			if edge.ends {
				m.inForce, m.kept = slices.DeleteFunc(m.inForce, func(event int) bool { return event == edge.event }), 0
			} else {
				m.inForce = append(m.inForce, edge.event)
			}
			m.at, m.last = edge.at, edge.event
			if i+1 == len(edges) || edges[i+1].at > edge.at {
				if !yield(m) {
					return
				}
				m.kept = len(m.inForce)
			}
		}
	}
}

var events = list(event, 0, maxEvents, "[{at: 5s, link: backhaul, delay: 80ms}]")

var event = codec[Event]{
	read: func(r *reader, value *document.Value) (e Event) {
		if !r.checkKeys(value, slices.Concat(eventKeys.names(), changeKeys.names(), ways)) {
			return e
		}
		eventKeys.fill(r, value, &e)
		changeKeys.fill(r, keysOfWay(r, value, "down", nil), &e.Down)
		changeKeys.fill(r, keysOfWay(r, value, "up", nil), &e.Up)
		return e
	},
	write: func(e Event) *document.Value {
		return withWays(eventKeys.write(&e), changeKeys.write(&e.Down), changeKeys.write(&e.Up))
	},
	below: eventKeys.paths(), // the others are a link's
	shape: twoWayShape(eventKeys, changeKeys),
}

var eventKeys = table[Event]{
	field("at", required, duration(0, maxTime), func(e *Event) *time.Duration { return &e.At }),
	field("link", optional, reference, func(e *Event) *string { return &e.Link }),
	field("node", optional, reference, func(e *Event) *string { return &e.Node }),
	field("for", optional, duration(time.Microsecond, maxTime), func(e *Event) *time.Duration { return &e.For }),
	field("stopped", optional, pointerTo(boolean), func(e *Event) **bool { return &e.Stopped }),
}

// changeKeys are directionKeys without defaults.
var changeKeys = table[Change]{
	field("rate", optional, pointerTo(linkRate), func(c *Change) **unit.Rate { return &c.Rate }),
	field("trace", optional, capacityTrace, func(c *Change) **trace.Trace { return &c.Trace }),
	field("burst", optional, pointerTo(burst), func(c *Change) **unit.Size { return &c.Burst }),
	field("delay", optional, pointerTo(linkDelay), func(c *Change) **time.Duration { return &c.Delay }),
	field("jitter", optional, pointerTo(linkDelay), func(c *Change) **time.Duration { return &c.Jitter }),
	field("reorder", optional, pointerTo(boolean), func(c *Change) **bool { return &c.Reorder }),
	field("loss", optional, pointerTo(loss), func(c *Change) **Loss { return &c.Loss }),
	field("queue", optional, pointerTo(wireQueue), func(c *Change) **Queue { return &c.Queue }),
	field("outage", optional, pointerTo(outage), func(c *Change) **bool { return &c.Outage }),
}

func pointerTo[V any](c codec[V]) codec[*V] {
	return converted(c, func(v V) *V { return &v }, func(v *V) V { return *v })
}

// checkEvents checks every state that a link goes through. It is silent after other problems, which it would repeat.
func checkEvents(r *reader, root *document.Value, s *Scenario) {
	if len(r.problems) > 0 || len(s.Events) == 0 {
		return
	}
	values := root.Get("events").Children
	var names []string
	for _, l := range s.Links {
		names = append(names, l.Name)
		for _, state := range l.History(s.Events) {
			if len(r.problems) <= maxProblems {
				checkDirection(r, keysOfWay(r, values[state.Event], "down", nil), state.Down)
				checkDirection(r, keysOfWay(r, values[state.Event], "up", nil), state.Up)
			}
		}
	}
	for i, e := range s.Events {
		switch {
		case e.Node != "":
			checkNodeEvent(r, values[i], e, s.Nodes)
		case e.Link == "":
			r.fail(values[i], "the event names neither a link nor a node", "add link or node")
		case !slices.ContainsFunc(s.Links, func(l Link) bool { return l.AnswersTo(e.Link) }):
			fix := r.suggest(e.Link, slices.Compact(names))
			if slices.ContainsFunc(s.Nodes, func(n Node) bool { return n.Name == e.Link }) {
				fix = "it is a node: to stop it, write node in place of link, and stopped: true"
			}
			r.fail(values[i].At("link"), fmt.Sprintf("no link is named %.70q", e.Link), fix)
		case e.Stopped != nil:
			r.fail(values[i].At("stopped"), "only a node can stop", "to cut a link, write outage: true")
		case !e.changesLinks():
			r.fail(values[i], "the event changes nothing", "add one of "+strings.Join(changeKeys.names(), ", "))
		}
	}
}
