package raven

import (
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

var paperSizes = []unit.Size{150 * unit.MB, 100 * unit.MB, 80 * unit.MB, 50 * unit.MB}

// paperSetup has the study's ladder, and videos with the given popularity.
func paperSetup(cache unit.Size, settings map[string]string, popularity ...float64) scheme.Setup {
	network := st.Setup(content.Catalogue{}, 0, 0, 0).Network
	network.Nodes[st.Cell].Cache, network.Nodes[st.Peer].Cache = cache, cache
	return scheme.Setup{
		Network: network, Settings: settings, SegmentDuration: 5 * time.Minute, Ladder: []unit.Rate{5e6, 2.5e6, 1.2e6, 0.4e6},
		Catalogue: content.Catalogue{
			Kind: content.Ladder, Videos: len(popularity), Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 4),
		},
		SizeOf: func(item content.Item) unit.Size { return paperSizes[item.Level] },
		Oracle: scheme.Oracle{
			VideoShare: func(video int) float64 { return popularity[video] },
			Demand:     func(content.Item) float64 { return 1 },
		},
	}
}

func build(t *testing.T, definition scheme.Definition, setup scheme.Setup) scheme.Scheme {
	t.Helper()
	built, err := definition.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	return built
}

// agentAt returns a node's agent, and its knowledge of the reports.
func agentAt(t *testing.T, node scheme.NodeID, d scheme.Definition, setup scheme.Setup, reports ...scheme.Report) (scheme.Agent, *scheme.Knowledge) {
	t.Helper()
	known := scheme.NewKnowledge(node, setup.Network)
	for _, report := range reports {
		known.Apply(report)
	}
	return build(t, d, setup).Agent(known), known
}

func TestOrdersOfService(t *testing.T) {
	top, higher, wanted, lower := content.Item{}, content.Item{Level: 1}, content.Item{Level: 2}, content.Item{Level: 3}
	own := func(items ...content.Item) scheme.Report { return st.Holding(st.Cell, items...) }
	peer := func(items ...content.Item) scheme.Report { return st.Holding(st.Peer, items...) }
	const origin = "cell+ < core < origin:0.0.2"
	for _, c := range []struct {
		definition scheme.Definition
		own, peer  scheme.Report
		want       string
	}{
		{JCCP(), own(wanted), peer(wanted), "cell:0.0.2"},
		{JCCP(), own(higher), peer(wanted), "cell+ < peer:0.0.2"},
		{JCCP(), own(top), peer(higher), "cell+ transcode(cell:0.0.0)"},
		{JCCP(), own(top, higher), peer(), "cell+ transcode(cell:0.0.1)"},
		{JCCP(), own(), peer(higher), "cell+ < peer transcode(peer:0.0.1)"},
		{JCCP(), own(lower), peer(), origin},
		{RAVEN(), own(higher), peer(wanted), "cell < peer:0.0.2"},
		{RAVEN(), own(), peer(higher), "cell+ < peer transcode(peer:0.0.1)"},
		{RAVEN(), own(), peer(), origin},
		{CoCache(), own(), peer(wanted), "cell+ < peer:0.0.2"},
		{CoCache(), own(higher), peer(top), origin},
		{CachePro(), own(top), peer(wanted), "cell+ transcode(cell:0.0.0)"},
		{CachePro(), own(), peer(wanted, top), origin},
		{HighestBitrate(), own(), peer(top), "cell < peer transcode(peer:0.0.0)"},
		{HighestBitrate(), own(), peer(), "cell transcode(cell+ < core < origin:0.0.0)"},
	} {
		if got := st.Plan(t, c.definition, paperSetup(unit.GB, nil, 1), scheme.Request{Item: wanted}, c.own, c.peer); got != c.want {
			t.Errorf("%s: got %q, want %q", c.definition.Name, got, c.want)
		}
	}
}

// Each machine takes Table 1's number of streams, first the holder and then the cell, until the videos end.
func TestTranscodingsHoldTheirShareWhileTheVideoLasts(t *testing.T) {
	for _, c := range []struct {
		settings          map[string]string
		from, to, streams int
	}{
		{nil, 0, 1, 3}, {nil, 0, 2, 6}, {nil, 0, 3, 10}, {nil, 1, 2, 7}, {nil, 1, 3, 12}, {nil, 2, 3, 14},
		{map[string]string{"cores": "4"}, 1, 3, 6}, {map[string]string{"power": "0.5"}, 0, 3, 5},
	} {
		for _, definition := range []scheme.Definition{RAVEN(), JCCP()} {
			core, _ := agentAt(t, st.Core, definition, paperSetup(unit.GB, c.settings, 1), st.Holding(st.Peer, content.Item{Level: c.from}))
			expect := func(at time.Duration, attempt, times int, want scheme.NodeID) {
				t.Helper()
				for range times {
					request := scheme.Request{UE: st.UE, Cell: st.Cell, Item: content.Item{Level: c.to}, Time: at, Attempt: attempt}
					if got := core.Plan(request).Deliver.Made().Node; got != want {
						t.Fatalf("%s, %+v, at %s: made at node %d, not %d", definition.Name, c, at, got, want)
					}
				}
			}
			expect(-time.Minute, 0, c.streams, st.Peer)
			expect(0, 0, c.streams, st.Cell)
			expect(0, 1, 3, st.Cell) // a plan that failed gives its share back
			expect(4*time.Minute-1, 0, 1, st.Origin)
			expect(4*time.Minute, 0, c.streams, st.Peer)
			expect(4*time.Minute, 0, 1, st.Origin)
		}
	}
}

func TestHighestBitrateWithoutPowerFetchesTheRungAndDropsIt(t *testing.T) {
	setup := paperSetup(0, map[string]string{"power": "0"}, 1)
	got := st.Plan(t, HighestBitrate(), setup, scheme.Request{Item: content.Item{Level: 2}}, st.Holding(st.Cell, content.Item{}))
	if got != "cell < core < origin:0.0.2" {
		t.Error(got)
	}
}

func TestThePlannedDelayIsTheMeanOfTheStudysThree(t *testing.T) {
	var built scheme.Scheme
	definition := CoCache()
	definition.New = func(setup scheme.Setup) (scheme.Scheme, error) {
		built = build(t, CoCache(), setup)
		return built, nil
	}
	// From the origin, from the other cell, and twice from the own.
	st.Replay(t, definition, paperSetup(unit.GB, nil, 1), []scheme.Request{{Cell: st.Peer}, {}, {}, {}})
	if figures, _ := built.(scheme.Reporter).Report(); figures["planned_delay_ms"] != (150+40+10+10)/4.0 || figures["planned_hit_ratio"] != 0.75 {
		t.Errorf("got %v", figures)
	}
}
