package cran

import (
	"maps"
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

func grid(videos, rows, columns int, wrap bool) content.Catalogue {
	return content.Catalogue{
		Kind: content.Views, Videos: videos, Segments: 1, Rows: rows, Columns: columns, Wrap: wrap,
		Levels: make([]content.Resolution, 1),
	}
}

func coreOf(catalogue content.Catalogue, slots int) (*cache.Store, *maxMin, *scheme.Knowledge) {
	setup := st.Setup(catalogue, 0, 0, 0)
	known := scheme.NewKnowledge(st.Core, setup.Network)
	policy := newMaxMin(setup, known)
	return cache.NewStore(unit.Size(slots), policy), policy, known
}

func TestThePublishedExample(t *testing.T) {
	want := map[int]spread{0: {2, 4}, 2: {4, 1}, 5: {3, 1}, 6: {3, 1}, 9: {5, 1}, 14: {3, 1}, 16: {2, 4}, 17: {2, 3}}
	store, policy, _ := coreOf(grid(1, 6, 18, true), 8)
	for column := range want {
		store.Offer(cache.Entry{Item: content.Item{Column: column}, Size: 1})
	}
	arriving := content.Item{Column: 12}
	s, got := policy.open(arriving), map[int]spread{}
	arrived := s.hold(arriving)
	for _, v := range s.own {
		got[v.place[0]] = s.without(v)
	}
	s.release(arrived)
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if _, evicted := store.Offer(cache.Entry{Item: arriving, Size: 1}); !slices.Equal(evicted, []content.Item{{Column: 17}}) {
		t.Errorf("evicted %v", evicted)
	}
}

// literalSpread is Eq. 26 and 27 over every pair of cached views.
func literalSpread(c content.Catalogue, cached []content.Item) spread {
	result := spread{largest: -1}
	for i, a := range cached {
		for _, b := range cached[:i] {
			place, count := func(v content.Item) int { return v.Column }, c.Columns
			inLine := func(v content.Item) bool { return v.Row == a.Row }
			if !inLine(b) {
				place, count = func(v content.Item) int { return v.Row }, c.Rows
				inLine = func(v content.Item) bool { return v.Column == a.Column }
			}
			low, high := min(place(a), place(b)), max(place(a), place(b))
			inside := slices.ContainsFunc(cached, func(v content.Item) bool { return inLine(v) && place(v) > low && place(v) < high })
			outside := slices.ContainsFunc(cached, func(v content.Item) bool { return inLine(v) && (place(v) < low || place(v) > high) })
			if !inLine(b) || inside && (outside || !c.Wrap) {
				continue
			}
			distance := high - low - 1
			if c.Wrap && 2*(high-low) >= count {
				distance = count - (high - low) - 1
			}
			if distance > result.largest {
				result = spread{largest: distance}
			}
			if distance == result.largest {
				result.count++
			}
		}
	}
	return result
}

// literalVictims returns every victim that Algorithms 1 and 2 allow. own is in the order of last use.
func literalVictims(c content.Catalogue, incoming content.Item, own, elsewhere []content.Item, uses map[content.Item]int) (best []content.Item) {
	foreign := func(v content.Item) bool { return v.Video != incoming.Video }
	var least spread
	for i, victim := range own {
		if foreign(victim) {
			continue
		}
		left := slices.DeleteFunc(slices.Concat(own[:i], own[i+1:], elsewhere, []content.Item{incoming}), foreign)
		slices.SortFunc(left, content.Item.Compare)
		if got := literalSpread(c, slices.Compact(left)); best == nil || got.less(least) {
			best, least = []content.Item{victim}, got
		} else if got == least {
			best = append(best, victim)
		}
	}
	if best == nil {
		best = append(best, slices.MinFunc(own, func(a, b content.Item) int { return uses[a] - uses[b] }))
	}
	return best
}

func TestMMDMatchesTheLiteralAlgorithm(t *testing.T) {
	source := random.Stream(1, "mmd")
	evictions, notFirstOfTies := 0, 0
	for round := range uint64(60) {
		c := grid(1+source.IntN(5), 1+source.IntN(6), 1+source.IntN(10), round%2 == 0)
		store, policy, known := coreOf(c, 3+source.IntN(20))
		own, uses := []content.Item{}, map[content.Item]int{}
		drop := func(item content.Item) { own = slices.DeleteFunc(own, func(v content.Item) bool { return v == item }) }
		for _, request := range st.Requests(c, round, 150) {
			item := request.Item
			if elsewhere := known.Items(st.Peer); round%3 > 0 && source.IntN(3) == 0 {
				known.Apply(scheme.Report{Node: st.Peer, Removed: elsewhere[:len(elsewhere)/8], Added: []content.Item{item}})
				continue
			}
			if !store.Use(item) {
				_, evicted := store.Offer(cache.Entry{Item: item, Size: unit.Size(1 + source.IntN(8)/7*2)})
				for _, victim := range evicted {
					allowed := literalVictims(c, item, own, known.Items(st.Peer), uses)
					evictions++
					if !slices.Contains(allowed, victim) {
						t.Fatalf("round %d: %v evicted %v from %v; want one of %v", round, item, victim, own, allowed)
					} else if victim != allowed[0] {
						notFirstOfTies++
					}
					drop(victim)
					delete(uses, victim)
				}
			}
			drop(item)
			own = append(own, item)
			uses[item]++
		}
		videos := map[int]bool{}
		for _, item := range append(own, known.Items(st.Peer)...) {
			videos[item.Video] = true
		}
		if len(policy.segments) != len(videos) {
			t.Fatalf("round %d: %d segments are indexed, and %d cached", round, len(policy.segments), len(videos))
		}
	}
	if evictions < 2000 || notFirstOfTies == 0 {
		t.Errorf("only %d evictions, of which %d show a random tie", evictions, notFirstOfTies)
	}
}

func TestAllSevenOutcomesOccur(t *testing.T) {
	c := grid(2, 4, 8, true)
	for _, definition := range []scheme.Definition{MMD(), SynthesisRandom(), generic.SynthesisLFU()} {
		seen := map[[3]scheme.Role]bool{}
		setup := st.Setup(c, 12, 8, 8)
		for _, step := range st.Replay(t, definition, setup, st.Requests(c, 1, 1500)) {
			made := step.Made()
			outcome := [3]scheme.Role{setup.Network.Nodes[made.Node].Role}
			if made.Node != step.Node {
				outcome[0] += " afar"
			}
			for i, input := range made.Inputs {
				outcome[i+1] = setup.Network.Nodes[input.Node].Role
			}
			slices.Sort(outcome[1:])
			seen[outcome] = true
		}
		if len(seen) != 7 {
			t.Errorf("%s: %v", definition.Name, seen)
		}
	}
}
