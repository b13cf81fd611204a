package fabric

import (
	"cmp"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
)

// WireConfig returns the behaviour of one direction of a link. Its trace, if it has one, starts at epoch.
func WireConfig(d scenario.Direction, epoch time.Duration) linkmodel.Config {
	config := linkmodel.Config{
		Burst: d.Burst, Queue: d.Queue, Delay: d.Delay, Jitter: d.Jitter, Reorder: d.Reorder, Loss: d.Loss, Down: d.Outage,
	}
	switch {
	case d.Trace != nil:
		config.Capacity = d.Trace.From(epoch)
	case d.Rate > 0:
		config.Capacity = linkmodel.Constant(d.Rate)
	}
	return config
}

// WireChange gives a wire another behaviour.
type WireChange struct {
	At     time.Duration
	Wire   int // an index into Topology.Wires
	Config linkmodel.Config
}

// WireChanges returns what a scenario's events do, in order of time, if its measured time starts at epoch.
func WireChanges(s *scenario.Scenario, epoch time.Duration) []WireChange {
	var changes []WireChange
	for i, link := range s.Links {
		before := [2]scenario.Direction{link.Down, link.Up}
		for _, state := range link.History(s.Events) {
			for way, direction := range [2]scenario.Direction{state.Down, state.Up} {
				if direction != before[way] {
					changes = append(changes, WireChange{epoch + state.At, 2*i + way, WireConfig(direction, epoch)})
					before[way] = direction
				}
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b WireChange) int { return cmp.Compare(a.At, b.At) })
	return changes
}

// EventsBy lists the events that have begun after so much measured time.
func EventsBy(events []scenario.Event, elapsed time.Duration) []result.Event {
	begun := []result.Event{}
	for _, event := range events {
		if event.At <= elapsed {
			begun = append(begun, result.Event{At: result.InMilliseconds(event.At), Text: event.String()})
		}
	}
	slices.SortStableFunc(begun, func(a, b result.Event) int { return cmp.Compare(a.At, b.At) })
	return begun
}

type wired struct {
	wires  []*linkmodel.Link // as Topology.Wires
	wanted *scenario.Scenario
}

func (f *Fabric) buildWires(s *scenario.Scenario) {
	f.wanted = s
	for _, wire := range f.Wires {
		f.wires = append(f.wires, f.network.NewLink(f.Name(wire.From)+">"+f.Name(wire.To), linkmodel.Config{Delay: wire.Delay}))
	}
}

func (f *Fabric) shapeWires(now time.Duration) {
	for i, wire := range f.Wires {
		f.wires[i].Configure(now, WireConfig(wire.Direction, now))
	}
}

func (f *Fabric) beginWires(now time.Duration) {
	f.shapeWires(now)
	for _, change := range WireChanges(f.wanted, now) {
		f.network.At(change.At, func(now time.Duration) { f.wires[change.Wire].Configure(now, change.Config) })
	}
}

// SetWire changes a wire, given by its index in Topology.Wires, until the next event that touches it.
func (f *Fabric) SetWire(now time.Duration, wire int, d scenario.Direction) {
	f.wires[wire].Configure(now, WireConfig(d, f.began))
}

func (f *Fabric) namedWires() []namedLink {
	var links []namedLink
	for i, wire := range f.Wires {
		links = append(links, namedLink{f.wires[i], wire.Name, wire.From, wire.To})
	}
	return links
}
