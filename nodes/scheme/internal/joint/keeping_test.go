package joint

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/schemetest"
)

func (r *rig) wantHeld(want ...content.Item) {
	r.t.Helper()
	if got := r.stations[own].Contents().Items; !slices.Equal(got, want) {
		r.t.Errorf("the cell holds %v, want %v", got, want)
	}
}

func TestItKeepsWhatSavesMostPerByte(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Ladder, 3, 1, 1, 1), 0, 2, 0)
	setup.SizeOf = func(item content.Item) unit.Size { return []unit.Size{2000, 1000, 1000}[item.Video] }
	for _, test := range []struct {
		round []int
		want  []content.Item
	}{
		{[]int{0, 0, 0, 1, 1, 2, 2}, []content.Item{{Video: 1}, {Video: 2}}},
		{[]int{1, 2, 0, 0, 0}, []content.Item{{Video: 0}}},
	} {
		r := newRig(t, setup)
		for _, video := range slices.Repeat(test.round, 50) {
			r.serve(own, content.Item{Video: video})
		}
		r.wantHeld(test.want...)
	}
}

func TestItFollowsAChangeOfTaste(t *testing.T) {
	r := newRig(t, schemetest.Setup(catalogueOf(content.Ladder, 2, 1, 1, 1), 0, 1, 0))
	for range 20000 {
		r.serve(own, content.Item{})
	}
	for range 4096 { // counts that were never halved would need as many again
		r.serve(own, content.Item{Video: 1})
	}
	r.wantHeld(content.Item{Video: 1})
}

func TestItKeepsWhatOthersCanBeMadeFrom(t *testing.T) {
	t.Run("the top rung, which is asked for least", func(t *testing.T) {
		r := newRig(t, schemetest.Setup(catalogueOf(content.Ladder, 1, 1, 1, 3), 0, 1, 0))
		for _, level := range slices.Repeat([]int{2, 1, 2, 1, 0}, 40) {
			r.serve(own, content.Item{Level: level})
		}
		r.wantHeld(content.Item{})
	})
	t.Run("every other view", func(t *testing.T) {
		r := newRig(t, schemetest.Setup(catalogueOf(content.Views, 1, 1, 5, 1), 0, 3, 0))
		for _, column := range slices.Repeat([]int{1, 3, 2, 0, 4}, 40) {
			r.serve(own, content.Item{Column: column})
		}
		r.wantHeld(content.Item{}, content.Item{Column: 2}, content.Item{Column: 4})
	})
}

func TestCellsShareOutWhatOneCannotHold(t *testing.T) {
	for lever, want := range map[lever]bool{nothing: false, cooperation: true} {
		setup := schemetest.Setup(catalogueOf(content.Ladder, 2, 1, 1, 1), 0, 1, 1)
		setup.Settings = map[string]string{"without": string(lever)}
		r := newRig(t, setup)
		for _, video := range slices.Repeat([]int{0, 0, 0, 1}, 50) {
			r.serve(own, content.Item{Video: video})
			r.serve(peer, content.Item{Video: video})
		}
		if missed := r.serve(own, content.Item{Video: 1}); missed != want {
			t.Errorf("without %s, the less popular video missed: %v", lever, missed)
		}
	}
}

func TestACopysUtilityIsItsDemandTimesTheWaitThatItSaves(t *testing.T) {
	setup := schemetest.Setup(catalogueOf(content.Ladder, 1, 1, 1, 1), 0, 1, 0)
	setup.Network.Cells, setup.Settings = []scheme.NodeID{own}, map[string]string{"miss_weight": "3"}
	setup.Network.Nodes[peer].Role = scheme.Cell
	built, err := Joint().New(setup)
	if err != nil {
		t.Fatal(err)
	}
	c := built.Agent(scheme.NewKnowledge(core, setup.Network)).(*controller)
	for i := range 1000 {
		c.Served(scheme.Request{UE: ue, Cell: own, Time: time.Duration(i) * time.Second})
	}
	// Every visit needs it, and a miss takes a round trip of 2 × (1 + 50) ms, three times over.
	if got := c.savingOf(c.mirror.at(own, content.Item{})); math.Abs(got.seconds-0.306) > 0.001 || math.Abs(got.misses-1) > 0.001 {
		t.Errorf("it saves %+v", got)
	}
}

// Offers come late, out of order, twice or never, and requests are planned again with nodes out of reach.
func TestTheMirrorEndsUpAsTheCachesAre(t *testing.T) {
	for seed := range uint64(30) {
		catalogue := []content.Catalogue{
			catalogueOf(content.Views, 3, 2, 6, 1), catalogueOf(content.Ladder, 6, 2, 1, 3), catalogueOf(content.Tiles, 3, 2, 4, 1),
		}[seed%3]
		setup := schemetest.Setup(catalogue, 6, 5, 4)
		setup.SizeOf = func(item content.Item) unit.Size { return unit.Size(300 + 250*((item.Video+item.Column+item.Level)%5)) }
		r, source := newRig(t, setup), random.Stream(seed, "faults")
		var underWay []scheme.Step
		for _, request := range schemetest.Requests(catalogue, seed, 400) {
			r.now += time.Duration(source.IntN(400)) * ms
			underWay = append(underWay, kept(r.plan(request))...)
			if source.IntN(4) == 0 {
				underWay = append(underWay, kept(r.plan(request, scheme.Failure{Node: own + peer - request.Cell, Unreachable: true}))...)
			}
			for len(underWay) > 0 && source.IntN(len(underWay)+1) > 0 {
				at := source.IntN(len(underWay))
				if source.IntN(5) > 0 {
					r.offer(underWay[at])
				}
				underWay = slices.Delete(underWay, at, at+1)
			}
		}
		r.mirror.expire(r.now + time.Hour)
		evictions := 0
		for _, node := range []scheme.NodeID{core, own, peer} {
			state, held := r.mirror.caches[node], r.stations[node].Contents()
			var listed []content.Item
			for _, evictable := range state.all {
				listed = append(listed, evictable.item)
			}
			slices.SortFunc(listed, content.Item.Compare)
			evictions += held.Evictions
			if !slices.Equal(listed, held.Items) || state.free != setup.Network.Nodes[node].Cache-held.Size {
				t.Fatalf("seed %d: node %d holds %+v, but the mirror has %v and %d B free", seed, node, held, listed, state.free)
			}
		}
		if evictions == 0 || len(r.mirror.evicting) > 0 {
			t.Fatalf("seed %d: %d evictions, and %v are still to go", seed, evictions, r.mirror.evicting)
		}
	}
}
