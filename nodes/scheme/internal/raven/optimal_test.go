package raven

import (
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func knowing(setup scheme.Setup, requests []scheme.Request) scheme.Setup {
	setup.Oracle.Requests = func() (iter.Seq[scheme.Request], error) { return slices.Values(requests), nil }
	return setup
}

func randomRequests(seed uint64, count, videos int, gap time.Duration) (requests []scheme.Request) {
	random := rand.New(rand.NewPCG(seed, 2))
	for i := range count {
		requests = append(requests, scheme.Request{
			UE: st.UE, Cell: st.Cell + scheme.NodeID(random.IntN(2)), Time: time.Duration(i) * gap,
			Item: content.Item{Video: random.IntN(videos), Level: random.IntN(4)},
		})
	}
	return requests
}

// mostHits tries every way to serve the requests.
func mostHits(b budget, placed placement, requests []scheme.Request, holds []hold) int {
	if len(requests) == 0 {
		return 0
	}
	r := requests[0]
	anywhere := slices.Concat(placed[st.Cell], placed[st.Peer])
	best := mostHits(b, placed, requests[1:], holds)
	if slices.Contains(anywhere, r.Item) {
		return best + 1
	}
	for node, sources := range map[scheme.NodeID][]content.Item{r.Cell: anywhere, st.Cell + st.Peer - r.Cell: placed[st.Cell+st.Peer-r.Cell]} {
		free := b.power
		for _, h := range holds {
			if h.node == node && h.end > r.Time {
				free -= h.share
			}
		}
		for _, source := range sources {
			if source.Video == r.Item.Video && source.Level < r.Item.Level && b.cost(source.Level, r.Item.Level) <= free {
				taken := hold{node: node, share: b.cost(source.Level, r.Item.Level), end: r.Time + b.hold}
				best = max(best, 1+mostHits(b, placed, requests[1:], append(slices.Clip(holds), taken)))
			}
		}
	}
	return best
}

func TestTheProvenOptimumMatchesBruteForce(t *testing.T) {
	testenv.Tool(t, "cbc")
	// These are the fullest that a cache of 150 MB can be.
	var fillings [][]content.Item
	for video := range 2 {
		fillings = append(fillings, []content.Item{{Video: video}})
		for other := range 2 {
			for level := 1; level < 4; level++ {
				fillings = append(fillings, []content.Item{{Video: video, Level: level}, {Video: other, Level: 3}})
			}
		}
	}
	scheduledTranscoding := 0
	for seed := range uint64(12) {
		requests := randomRequests(seed, 9, 2, time.Minute)
		setup := knowing(paperSetup(150*unit.MB, map[string]string{"power": []string{"0.2", "0.34"}[seed%2]}, 1, 1), requests)
		want := 0
		for _, own := range fillings {
			for _, peer := range fillings {
				want = max(want, mostHits(newBudget(setup), placement{st.Cell: own, st.Peer: peer}, requests, nil))
			}
		}
		o := build(t, Optimal(), setup).(*offline)
		if figures, _ := o.Report(); o.hits != want || figures["proven"] != 1 {
			t.Errorf("seed %d: %d hits, not %d: %v", seed, o.hits, want, figures)
		}
		if o.schedule != nil {
			scheduledTranscoding++
		}
	}
	if scheduledTranscoding == 0 {
		t.Error("no case needed the exact program")
	}
}

func TestALargeInstanceGetsALabelledBound(t *testing.T) {
	testenv.Tool(t, "cbc")
	setup := paperSetup(300*unit.MB, nil, make([]float64, 6)...)
	o := build(t, Optimal(), knowing(setup, randomRequests(1, maxExactRequests+1, 6, 10*time.Second))).(*offline)
	figures, notes := o.Report()
	if figures["proven"] != 0 || figures["placement_hit_ratio"] >= figures["hit_ratio_bound"] || figures["hit_ratio_bound"] >= 1 ||
		!strings.Contains(notes[len(notes)-1], "NOT proven") {
		t.Errorf("got %v and %q", figures, notes)
	}
}

func TestWithoutCBCTheMessageSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := Optimal().New(knowing(paperSetup(unit.GB, nil, 1), randomRequests(1, 5, 1, time.Second)))
	if err == nil || !strings.Contains(err.Error(), "coinor-cbc") {
		t.Errorf("got %v", err)
	}
}
