package scheme_test

import (
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

const ms = time.Millisecond

func TestAJobWaitsForWholeRoundsOfTheAverageJob(t *testing.T) {
	setup := st.Setup(content.Catalogue{}, 0, 0, 0)
	setup.Network.Nodes[st.Core].Processors = 2
	known := scheme.NewKnowledge(st.Core, setup.Network)
	load := scheme.Load{Jobs: 5}.WithCost(scheme.OpRender, 8*ms).WithCost(scheme.OpRender, 24*ms) // 8 + 16 ÷ 8
	known.Apply(scheme.Report{Node: st.Core, Load: &load})
	if got, _ := known.ComputeTime(st.Core, scheme.OpRender); got != 3*10*ms {
		t.Errorf("got %v, want two rounds of waiting and one of work", got)
	}
}

func TestTheNearestHolderDependsOnTheSize(t *testing.T) {
	network := st.Setup(content.Catalogue{}, 0, 0, 0).Network
	network.Path = func(from, _ scheme.NodeID) scheme.Path {
		return map[scheme.NodeID]scheme.Path{st.Cell: {Delay: ms, Rate: 1}, st.Core: {Delay: ms, Rate: 8e6}, st.Peer: {Delay: 4 * ms}}[from]
	}
	known, item := scheme.NewKnowledge(st.Core, network), content.Item{}
	known.Apply(st.Holding(st.Core, item))
	known.Apply(st.Holding(st.Peer, item))
	for size, want := range map[unit.Size]struct {
		holder scheme.NodeID
		fetch  time.Duration
	}{unit.KB: {st.Core, 3 * ms}, 4 * unit.KB: {st.Peer, 5 * ms}} {
		if holder, fetch, _ := known.Nearest(st.Cell, item, size); holder != want.holder || fetch != want.fetch {
			t.Errorf("%v: node %d in %v, want %v", size, holder, fetch, want)
		}
	}
}
