package smallcell_test

import (
	"context"
	"iter"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/smallcell"
)

var family = []scheme.Definition{smallcell.Layered(), smallcell.JCNT(), smallcell.ICNT()}

// The optima were proven by CBC, on a formulation written apart from this project.
func TestKnownAnswers(t *testing.T) {
	for cache, optimum := range map[unit.Size]float64{0: 9733, 31_250: 11389, 125_000: 13552} {
		in := knownAnswer(cache)
		_, figures := in.solve(t, smallcell.Layered(), in.setup())
		if figures["planned_gain"] != optimum || figures["gain_bound"] < optimum || figures["planned_share"] != optimum/14320 {
			t.Errorf("with caches of %s got %v, want %g of 14320", cache, figures, optimum)
		}
	}
}

func TestTheCheckerAcceptsPlansOfManyGoPs(t *testing.T) {
	for _, definition := range family {
		for seed := range uint64(5) {
			in := small(random.Stream(seed, "many"), 3)
			p, _ := in.solve(t, definition, in.setup())
			if again, _ := in.solve(t, definition, in.setup()); !reflect.DeepEqual(p, again) {
				t.Errorf("%s gives two plans for seed %d", definition.Name, seed)
			}
		}
		in := study(2, 2)
		setup := in.setup()
		setup.Settings = map[string]string{"swaps": "1"}
		if p, _ := in.solve(t, definition, setup); len(p.from) == 0 {
			t.Errorf("%s serves nothing", definition.Name)
		}
	}
}

// lone is one user of one tile, whose base takes 0.1 s from its cell and 0.5 s from the macro cell.
func lone(cache unit.Size, display time.Duration, segments ...int) *instance {
	in := &instance{
		videos: []video{{[2]unit.Size{12_500, 1e9}, [2]float64{1, 1}}}, rows: 1, columns: 1,
		caches: []unit.Size{cache}, users: []user{studyRates(0)}, macroRate: 2e5, display: display,
	}
	for _, segment := range segments {
		in.users[0].gops = append(in.users[0].gops, in.viewing(0, segment, 0, 0, 1))
	}
	return in
}

func TestWhatIsLeftOverIsCarriedForward(t *testing.T) {
	for name, c := range map[string]struct {
		*instance
		settings map[string]string
		served   []int
	}{
		"time":                   {lone(0, 250*time.Millisecond, 0, 1, 2, 3), nil, []int{1, 3}},
		"time, less a margin":    {lone(0, 250*time.Millisecond, 0, 1, 2, 3), map[string]string{"margin": "20%"}, []int{2}},
		"space":                  {lone(25_000, 100*time.Millisecond, 0, 1, 2, 3), nil, []int{1, 3}},
		"a copy is charged once": {lone(25_000, 100*time.Millisecond, 0, 0, 0, 0), nil, []int{1, 2, 3}},
	} {
		setup := c.setup()
		setup.Settings = c.settings
		p, _ := c.solve(t, smallcell.Layered(), setup)
		var served []int
		for a := range p.from {
			served = append(served, a.gop)
		}
		slices.Sort(served)
		if !slices.Equal(served, c.served) {
			t.Errorf("%s: GoPs %v are served, want %v", name, served, c.served)
		}
	}
}

func TestSharedAirDividesTheRate(t *testing.T) {
	in := lone(0, 500*time.Millisecond, 0, 1)
	in.users = append(in.users, in.users[0])
	setup := in.setup()
	for shared, want := range map[string]float64{"false": 4, "true": 2} {
		setup.Settings = map[string]string{"share_air": shared}
		if _, figures := in.solve(t, smallcell.Layered(), setup); figures["planned_gain"] != want {
			t.Errorf("share_air %s: got %v, want a gain of %g", shared, figures, want)
		}
	}
}

func TestAnInterruptedSolveKeepsASoundPlan(t *testing.T) {
	in := study(3, 4)
	setup := in.setup()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var shown []float64
	setup.Context, setup.Settings = ctx, map[string]string{"swaps": "1"}
	setup.Progress = func(done float64) {
		shown = append(shown, done)
		interrupt()
	}
	p, figures := in.solve(t, smallcell.Layered(), setup)
	lastGoP := func(item content.Item) bool { return item.Segment == 3 }
	if !slices.Equal(shown, []float64{0.25, 0.5, 0.75, 1}) || figures["hurried_gops"] != 3 || !slices.ContainsFunc(slices.Concat(p.held...), lastGoP) {
		t.Errorf("progress was %v and the figures are %v; want 3 GoPs hurried, but placed", shown, figures)
	}
}

func TestRenderedViewportsAreRefused(t *testing.T) {
	setup := knownAnswer(0).setup()
	setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) {
		return slices.Values([]scheme.Request{{Tiles: []content.Item{{}}}}), nil
	}
	if _, err := smallcell.Layered().New(setup); err == nil || !strings.Contains(err.Error(), "arrivals: gop") {
		t.Errorf("got %v", err)
	}
}

func TestASlowerWireSetsTheRateFromTheOrigin(t *testing.T) {
	in := lone(0, 500*time.Millisecond, 0, 1)
	setup := in.setup()
	setup.Network.Path = func(_, _ scheme.NodeID) scheme.Path { return scheme.Path{Rate: in.macroRate / 2} }
	if _, figures := in.solve(t, smallcell.Layered(), setup); figures["planned_gain"] != 1 {
		t.Errorf("got %v, want one of the two GoPs", figures)
	}
}
