package multiview

import (
	"math"
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
	"github.com/vremu/vremu/nodes/station"
)

func zipf(count int, skew float64) []float64 {
	return shares(count, func(rank int) float64 { return math.Pow(float64(rank+1), -skew) })
}

func row(views int) content.Catalogue {
	return content.Catalogue{Kind: content.Views, Videos: 1, Segments: 1, Rows: 1, Columns: views, Levels: make([]content.Resolution, 1)}
}

// view counts from 1, as the thesis does.
func view(number int) content.Item { return content.Item{Column: number - 1} }

// proxySetup has one cell with a cache of so many views, and no other.
func proxySetup(c content.Catalogue, slots int, videos, views []float64, settings map[string]string) scheme.Setup {
	setup := st.Setup(c, 0, slots, 0)
	setup.Network.Cells, setup.Settings = []scheme.NodeID{st.Cell}, settings
	setup.Oracle = scheme.Oracle{
		VideoShare: func(video int) float64 { return videos[video] },
		Demand:     func(i content.Item) float64 { return videos[i.Video] * views[i.Row*c.Columns+i.Column] },
	}
	return setup
}

// rig carries plans out at once.
type rig struct {
	t        testing.TB
	scheme   scheme.Scheme
	network  *scheme.Network
	stations []*station.Station
}

func newRig(t testing.TB, definition scheme.Definition, setup scheme.Setup, cached ...content.Item) *rig {
	t.Helper()
	built, err := definition.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	stations, err := station.New(built, setup)
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range setup.Network.Cells {
		stations[cell].Announce = stations[st.Core].Hear
	}
	for _, item := range cached {
		stations[st.Cell].Offer(item, unit.KB, 0)
	}
	return &rig{t: t, scheme: built, network: setup.Network, stations: stations}
}

func (r *rig) cached() []content.Item { return r.stations[st.Cell].Contents().Items }

func (r *rig) plan(item content.Item, failures ...scheme.Failure) (plan scheme.Plan) {
	r.t.Helper()
	for _, node := range []scheme.NodeID{st.Cell, st.Core} {
		var err error
		if plan, err = r.stations[node].Plan(scheme.Request{UE: st.UE, Cell: st.Cell, Item: item}, failures); err != nil {
			r.t.Fatal(err)
		}
		if plan.Decided() {
			break
		}
	}
	return plan
}

// serve returns the plan, and what it fetched.
func (r *rig) serve(item content.Item) (plan scheme.Plan, fetched []content.Item) {
	r.t.Helper()
	plan = r.plan(item)
	var kept []scheme.Step
	for _, step := range append(slices.Clone(plan.Background), plan.Deliver) {
		step.Walk(func(s scheme.Step) {
			switch {
			case s.Keep:
				kept = append(kept, s)
			case s.Op == scheme.OpRead && s.Node == st.Origin:
				fetched = append(fetched, s.Item)
			case s.Op == scheme.OpRead && !r.stations[s.Node].Use(s.Item):
				r.t.Fatalf("the plan reads %v, which is not cached", s.Item)
			}
		})
	}
	for _, s := range kept {
		r.stations[s.Node].Offer(s.Item, unit.KB, 0)
	}
	return plan, fetched
}

// literal is the thesis's definitions as they are written, on the catalogue's own pairs.
type literal struct {
	catalogue content.Catalogue
	reach     int
	alpha     float64
}

// send returns the cost of sending a view from a set, or infinity.
func (l literal) send(set []content.Item, item content.Item) float64 {
	if slices.Contains(set, item) {
		return 2
	}
	for _, pair := range l.catalogue.Pairs(item, l.reach) {
		if slices.Contains(set, pair.Before) && slices.Contains(set, pair.After) {
			return 2*2 + l.alpha*float64(pair.Distance)
		}
	}
	return math.Inf(1)
}

func (l literal) misses(set []content.Item, item content.Item) bool {
	return math.IsInf(l.send(set, item), 1)
}

// cost is Eq. 2.1.
func (l literal) cost(cached, fetched []content.Item, item content.Item) float64 {
	cost := 3*float64(len(fetched)) + l.send(slices.Concat(cached, fetched), item)
	if l.misses(cached, item) {
		cost += 10
	}
	return cost
}

func (l literal) items() (all []content.Item) {
	for video := range l.catalogue.Videos {
		for number := range l.catalogue.Rows * l.catalogue.Columns {
			all = append(all, content.Item{Video: video, Row: number / l.catalogue.Columns, Column: number % l.catalogue.Columns})
		}
	}
	return all
}

func without(set []content.Item, gone ...content.Item) []content.Item {
	return slices.DeleteFunc(slices.Clone(set), func(i content.Item) bool { return slices.Contains(gone, i) })
}
