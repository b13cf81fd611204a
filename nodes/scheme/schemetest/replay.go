package schemetest

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Plan returns how a request would be served once the reports have come: the [Describe] of its step, or of a viewport's
// parts with "; " between them, or "" if it is declined. The core hears every report, and a cell those about itself.
// The test fails if the plan is not valid.
func Plan(t testing.TB, definition scheme.Definition, setup scheme.Setup, request scheme.Request, reports ...scheme.Report) string {
	t.Helper()
	request = addressed(request)
	d := deploy(t, definition, setup, []scheme.Request{request})
	for _, report := range reports {
		d.stations[Core].Hear(report)
		if slices.Contains(setup.Network.Cells, report.Node) {
			d.stations[report.Node].Hear(report)
		}
	}
	delivery, _ := d.plan(request)
	var parts []string
	for _, step := range delivery {
		parts = append(parts, Describe(step, setup.Network))
	}
	return strings.Join(parts, "; ")
}

// Replay serves the requests one at a time, with no delays, and returns the steps that delivered: one for an item, one
// for each part of a viewport, and none for a request that is declined. Caches start with what the scheme places, and
// keep what its plans and background steps offer. The test fails if a plan is not valid, or reads what is not held.
func Replay(t testing.TB, definition scheme.Definition, setup scheme.Setup, requests []scheme.Request) (steps []scheme.Step) {
	t.Helper()
	requests = slices.Clone(requests)
	for i := range requests {
		requests[i] = addressed(requests[i])
	}
	d := deploy(t, definition, setup, requests)
	for _, request := range requests {
		delivery, background := d.plan(request)
		steps = append(steps, delivery...)
		all := scheme.Step{Inputs: slices.Concat(delivery, background)}
		all.Walk(func(s scheme.Step) {
			if s.Op == scheme.OpRead && s.Node != Origin && (d.stations[s.Node] == nil || !d.stations[s.Node].Use(s.Item)) {
				d.must(fmt.Errorf("it reads %s at %s, which lacks it", s.Item.Path(), setup.Network.Nodes[s.Node].Name))
			}
		})
		all.Walk(func(s scheme.Step) {
			if s.Keep && d.stations[s.Node] != nil {
				d.stations[s.Node].Offer(s.Item, setup.SizeOf(s.Item), 0, s.Replaces...)
			}
		})
	}
	for _, cell := range setup.Network.Cells {
		if held, listed := d.stations[cell].Contents().Items, d.stations[Core].Directory(cell); !slices.Equal(held, listed) {
			d.must(fmt.Errorf("%s holds %v, and the directory says %v", setup.Network.Nodes[cell].Name, held, listed))
		}
	}
	return steps
}

// Describe writes a step from the top down, as in "cell+ < core synthesise(core:0.1.0, peer:0.3.0)". A plus means
// that the result is kept, "<" that it is relayed, and the numbers are the row, column and level of what is read.
func Describe(step scheme.Step, network *scheme.Network) string {
	text := network.Nodes[step.Node].Name
	if step.Keep {
		text += "+"
	}
	var inputs []string
	for _, input := range step.Inputs {
		inputs = append(inputs, Describe(input, network))
	}
	switch step.Op {
	case scheme.OpRead:
		return fmt.Sprintf("%s:%d.%d.%d", text, step.Item.Row, step.Item.Column, step.Item.Level)
	case scheme.OpRelay:
		return text + " < " + inputs[0]
	default:
		return fmt.Sprintf("%s %s(%s)", text, step.Op, strings.Join(inputs, ", "))
	}
}

func addressed(request scheme.Request) scheme.Request {
	request.UE, request.Cell = cmp.Or(request.UE, UE), cmp.Or(request.Cell, Cell)
	return request
}

// deployment is a scheme on the stations that the engines use. A cell's reports reach the core at once.
type deployment struct {
	t        testing.TB
	name     string
	stations []*station.Station
}

func deploy(t testing.TB, definition scheme.Definition, setup scheme.Setup, requests []scheme.Request) deployment {
	t.Helper()
	d := deployment{t: t, name: definition.Name}
	built, err := build(definition, setup, requests)
	d.must(err)
	d.stations, err = station.New(built, setup)
	d.must(err)
	for _, cell := range setup.Network.Cells {
		d.stations[cell].Announce = d.stations[Core].Hear
	}
	return d
}

// build sets a scheme up with an oracle that knows the requests, unless the test has given its own.
func build(definition scheme.Definition, setup scheme.Setup, requests []scheme.Request) (scheme.Scheme, error) {
	if !definition.Supports(setup.Catalogue.Kind) {
		return nil, fmt.Errorf("it does not work on content of kind %q", setup.Catalogue.Kind)
	}
	for key := range setup.Settings {
		if !slices.ContainsFunc(definition.Options, func(option scheme.Option) bool { return option.Name == key }) {
			return nil, fmt.Errorf("it has no setting %q", key)
		}
	}
	if setup.Oracle.Requests == nil {
		setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) { return slices.Values(requests), nil }
	}
	return definition.New(setup)
}

// plan asks the request's cell and, if that passes, the core. A node that defers is asked again at the later time.
func (d deployment) plan(request scheme.Request) (delivery, background []scheme.Step) {
	d.t.Helper()
	const maxAsks = 1000
	node := request.Cell
	for range maxAsks {
		plan, err := d.stations[node].Plan(request, nil)
		d.must(err)
		heard, err := d.stations[Core].Background()
		d.must(err)
		background = slices.Concat(background, plan.Background, heard)
		switch {
		case !plan.Decided():
			node = Core
		case plan.Defer > 0:
			request.Time += plan.Defer
		case plan.Decline:
			return nil, background
		case request.Tiles != nil:
			return plan.Parts, background
		default:
			return []scheme.Step{plan.Deliver}, background
		}
	}
	d.must(fmt.Errorf("it has deferred a request for %s %d times", request.Item.Path(), maxAsks))
	return nil, nil
}

func (d deployment) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatalf("%s: %v", d.name, err)
	}
}
