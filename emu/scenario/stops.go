package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/nodes/scheme"
)

// Stops returns the times at which events stop the node and bring it back, in turn and beginning with a stop.
// Of the events in force, the one that began last decides.
func (n Node) Stops(events []Event) (times []time.Duration) {
	for moment := range moments(events, func(e Event) bool { return e.Node == n.Name }) {
		last := len(moment.inForce) - 1
		if stopped := last >= 0 && *events[moment.inForce[last]].Stopped; stopped == (len(times)%2 == 0) {
			times = append(times, moment.at)
		}
	}
	return times
}

func checkNodeEvent(r *reader, value *document.Value, e Event, nodes []Node) {
	var servers []string
	for _, n := range nodes {
		if n.Role == scheme.Origin || n.Role == scheme.Core || n.Role == scheme.Cell {
			servers = append(servers, n.Name)
		}
	}
	switch at := slices.IndexFunc(nodes, func(n Node) bool { return n.Name == e.Node }); {
	case e.Link != "":
		r.fail(value.At("node"), "an event is for a link or a node, not both", "write two events")
	case at < 0:
		r.fail(value.At("node"), fmt.Sprintf("no node is named %.70q", e.Node), r.suggest(e.Node, servers))
	case !slices.Contains(servers, e.Node):
		r.fail(value.At("node"), fmt.Sprintf("%s is a %s, and only the origin, the core or a cell can stop", e.Node, nodes[at].Role), "")
	case e.changesLinks():
		r.fail(value, "a node has none of a link's keys", "write stopped: true, or name a link in place of the node")
	case e.Stopped == nil:
		r.fail(value, "the event changes nothing", "add stopped: true")
	}
}
