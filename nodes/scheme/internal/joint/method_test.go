package joint

// These are the worked examples of docs/joint.md.

import (
	"math"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/schemetest"
)

func wantNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-4*want) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestDemandIsAPredictionCorrectedByWhatWasSeen(t *testing.T) {
	d, item := newRig(t, schemetest.Setup(catalogueOf(content.Views, 9, 4, 10, 1), 0, 1, 0)).demand, content.Item{}
	d.visits, d.uses = 1000, 1000
	d.videos.Set(item, 200)
	d.numbers.Set(item, 250)
	d.segments.Set(item, 80)
	d.places.Set(item, 256)
	d.items.Set(item, 30)
	wantNear(t, "e", d.ofSegment(item).expected, 72.749)
	wantNear(t, "d", d.ofSegment(item).of(item), 0.020352)
}

func TestAFetchWaitsForTheLargerOfExcessAndBacklog(t *testing.T) {
	const size = 50 * unit.KB
	l := links{network: schemetest.Setup(content.Catalogue{}, 0, 0, 0).Network}
	l.network.Path = func(_, _ scheme.NodeID) scheme.Path { return scheme.Path{Delay: 2 * ms, Rate: 100e6} }
	want := func(delay time.Duration) {
		t.Helper()
		if got := l.delay(own, peer, size); got != delay {
			t.Errorf("got %v, want %v", got, delay)
		}
	}
	want(8 * ms)
	l.measure(scheme.Fetch{Node: own, Holder: peer, Took: 24 * ms}, size)
	l.measure(scheme.Fetch{Node: own, Holder: peer, Took: 9 * ms, GaveUp: true}, size)
	want(10 * ms)
	l.book(own, peer, size)
	l.book(own, peer, size)
	want(16 * ms)
	if l.isIdle(own, peer, size, 8*ms-1) || !l.isIdle(own, peer, size, 8*ms) {
		t.Error("the link should be idle only for a slack of its backlog or more")
	}
}

// learned returns a rig that has priced one request, and has seen 1,000 visits that came through both cells alike.
func learned(t *testing.T, setup scheme.Setup) *rig {
	t.Helper()
	r := newRig(t, setup)
	r.updateLatencies(scheme.Request{UE: ue, Cell: own}, content.Item{})
	for i := range 1000 {
		r.demand.noteVisit(own+scheme.NodeID(i%2), content.Item{})
		r.demand.noteUse(content.Item{Level: i % len(setup.Catalogue.Levels)})
	}
	return r
}

func TestAFirstCopySavesMissesAndASecondOnlyAHop(t *testing.T) {
	r, top := learned(t, schemetest.Setup(catalogueOf(content.Ladder, 1, 1, 1, 2), 0, 1, 1)), content.Item{}
	demand := r.demand.ofSegment(top).of(top) // and as much for the lower rung
	r.hold(own, top)
	wantNear(t, "the first copy's saving", r.savingOf(r.mirror.at(own, top)).seconds, demand*(0.405+0.400))
	r.hold(peer, top)
	wantNear(t, "the second's", r.savingOf(r.mirror.at(peer, top)).seconds, demand*0.003)
}

func TestHalfAPairOnTheLatticeGetsHalfCredit(t *testing.T) {
	r := learned(t, schemetest.Setup(catalogueOf(content.Views, 1, 1, 3, 1), 0, 1, 0))
	end, middle := content.Item{Column: 2}, content.Item{Column: 1}
	r.hold(own, end)
	demand := r.demand.ofSegment(end)
	wantNear(t, "the saving", r.savingOf(r.mirror.at(own, end)).seconds, demand.of(end)*0.405+demand.of(middle)*0.400/2)
}

func TestProfitIsTheSavingLessThatOfTheBytesTaken(t *testing.T) {
	setup, old, incoming := schemetest.Setup(catalogueOf(content.Ladder, 2, 1, 1, 1), 0, 60, 0), content.Item{Video: 1}, content.Item{}
	setup.SizeOf = func(item content.Item) unit.Size { return []unit.Size{50 * unit.KB, 40 * unit.KB}[item.Video] }
	r := learned(t, setup)
	for range 300 {
		r.demand.noteVisit(own, old)
		r.demand.noteUse(old)
	}
	r.hold(own, old)
	a, worthwhile := r.weighAdmission(own, incoming, 0)
	if !worthwhile || len(a.victims) != 1 {
		t.Fatalf("got %+v", a)
	}
	wantNear(t, "the profit", a.profit, a.saving.seconds-1.05*r.savingOf(a.victims[0]).seconds*30/40)
}

func TestAMissFetchesTheHigherRungIfThatGainsMore(t *testing.T) {
	r := learned(t, schemetest.Setup(catalogueOf(content.Ladder, 1, 1, 1, 2), 0, 1, 0))
	r.wantRoute(content.Item{Level: 1}, "cell transcode(cell+ < core < origin:0.0.0)")
}

func TestAPlacesChanceDiscountsOneSighting(t *testing.T) {
	h := histogram{visits: 99, counts: map[content.Item]float64{{Column: 1}: 61, {Column: 2}: 3, {Column: 3}: 2}}
	if got := h.predictions(); len(got) != 2 || got[0] != (prediction{content.Item{Column: 1}, 0.6}) || got[1].chance != 0.02 {
		t.Errorf("got %v", got)
	}
}

func TestAPrefetchFromTheOriginMustBeLikelyToAvertAMiss(t *testing.T) {
	r, item := learned(t, schemetest.Setup(catalogueOf(content.Ladder, 2, 1, 1, 1), 0, 1, 0)), content.Item{Video: 1}
	r.viewers[ue] = &viewer{}
	r.demand.videos.Set(item, 0.75) // with no visit to its segment, m × N is 16/17
	for _, test := range []struct {
		chance, items float64
		want          bool
	}{{0.74, 1, false}, {0.75, 1, true}, {0, 6, true}} { // 1 − 0.26 exp(−16/17) is 0.899
		r.latencies.items = test.items
		if got := r.avertsMiss(own, prediction{item, test.chance}); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

func TestHigherRanksShortenTheAirThatALayerMayBook(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Tiles, 1, 1, 40, 1), 0, 0, 0)
	setup.Radio = map[scheme.NodeID][]scheme.Bearer{ue: {{Cell: own, Down: 100_000}}}
	r, accepted := newRig(t, setup), 0
	r.airtimeOf(own).offered[5] = 0.7 // the layers' own gain per second, 10, is in the octave below
	for column := range 40 {
		if !r.plan(scheme.Request{Cell: own, Item: content.Item{Column: column}}).Decline {
			accepted++
		}
	}
	if accepted != 4 {
		t.Errorf("%d layers were accepted, want 4", accepted)
	}
	r.now += 2 * time.Second
	r.plan(scheme.Request{Cell: own})
	wantNear(t, "the higher rank's load after one time constant", r.airtimeOf(own).offered[5], 0.7/math.E)
}
