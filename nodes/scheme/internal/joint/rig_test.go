package joint

import (
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/schemetest"
	"github.com/vremu/vremu/nodes/station"
)

const (
	origin, core, own, peer, ue = schemetest.Origin, schemetest.Core, schemetest.Cell, schemetest.Peer, schemetest.UE

	ms = time.Millisecond
)

func catalogueOf(kind content.Kind, videos, segments, columns, levels int) content.Catalogue {
	return content.Catalogue{
		Kind: kind, Videos: videos, Segments: segments, Rows: 1, Columns: columns, Levels: make([]content.Resolution, levels),
	}
}

// rig is the scheme on real stations, with no engine.
type rig struct {
	t        *testing.T
	setup    scheme.Setup
	stations []*station.Station
	*controller
	now time.Duration
}

func newRig(t *testing.T, setup scheme.Setup) *rig {
	t.Helper()
	built, err := Joint().New(setup)
	if err != nil {
		t.Fatal(err)
	}
	stations, err := station.New(built, setup)
	if err != nil {
		t.Fatal(err)
	}
	stations[own].Announce, stations[peer].Announce = stations[core].Hear, stations[core].Hear
	return &rig{t: t, setup: setup, stations: stations, controller: built.(*joint).controller}
}

// plan asks the cell and then the core. What the core starts on hearing from the cell is added to the background.
func (r *rig) plan(request scheme.Request, failures ...scheme.Failure) scheme.Plan {
	r.t.Helper()
	request.UE, request.Time = ue, r.now
	plan, err := r.stations[request.Cell].Plan(request, failures)
	if err == nil && !plan.Decided() {
		plan, err = r.stations[core].Plan(request, failures)
	}
	later, laterErr := r.stations[core].Background()
	if err != nil || laterErr != nil {
		r.t.Fatal(err, laterErr)
	}
	plan.Background = append(plan.Background, later...)
	return plan
}

// kept returns the steps of a plan whose results are to be cached.
func kept(plan scheme.Plan) (steps []scheme.Step) {
	whole := scheme.Step{Inputs: append(append([]scheme.Step{plan.Deliver}, plan.Parts...), plan.Background...)}
	whole.Walk(func(step scheme.Step) {
		if step.Keep {
			steps = append(steps, step)
		}
	})
	return steps
}

func (r *rig) offer(step scheme.Step) {
	r.stations[step.Node].Offer(step.Item, r.setup.SizeOf(step.Item), 0, step.Replaces...)
}

func (r *rig) hold(node scheme.NodeID, items ...content.Item) {
	for _, item := range items {
		r.offer(scheme.Step{Node: node, Item: item})
	}
}

// serve carries a request out at once, a second after the last, and reports whether it waited for the origin.
func (r *rig) serve(cell scheme.NodeID, item content.Item) (missed bool) {
	r.t.Helper()
	r.now += time.Second
	plan := r.plan(scheme.Request{Cell: cell, Item: item})
	for _, step := range kept(plan) {
		r.offer(step)
	}
	plan.Deliver.Walk(func(step scheme.Step) { missed = missed || step.Node == origin })
	return missed
}

// wantRoute fails unless the own cell would serve the item in this way.
func (r *rig) wantRoute(item content.Item, want string) {
	r.t.Helper()
	if got := schemetest.Describe(r.plan(scheme.Request{Cell: own, Item: item}).Deliver, r.setup.Network); got != want {
		r.t.Errorf("got %s, want %s", got, want)
	}
}
