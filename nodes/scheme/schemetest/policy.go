package schemetest

import (
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"testing"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// CheckPolicy reads and offers random items at every cache of a scheme, first at the setup's sizes and then at unequal
// ones. The test fails if a [cache.Policy] evicts what its cache does not hold, frees too little, names victims while it
// refuses, panics, or chooses differently in a second run. It also fails if no cache ever lacked room, since the
// check would then show nothing: give it a catalogue that is larger than the caches.
func CheckPolicy(t testing.TB, definition scheme.Definition, setup scheme.Setup) {
	t.Helper()
	unequal := setup
	unequal.SizeOf = func(item content.Item) unit.Size { // from a quarter of the size to twice it
		return max(1, setup.SizeOf(item)*unit.Size(1+(item.Video+3*item.Segment+5*item.Row+7*item.Column+item.Level)%8)/4)
	}
	for _, setup := range []scheme.Setup{setup, unequal} {
		first, err := exercise(definition, setup)
		if err != nil {
			t.Fatalf("%s: %v", definition.Name, err)
		}
		if second, _ := exercise(definition, setup); !reflect.DeepEqual(first, second) {
			t.Fatalf("%s: two runs with one seed differ; the policy may depend on a map's order, the clock or a global", definition.Name)
		}
	}
}

// exercise returns every change that the policies made to their caches, or the first breach of the contract.
func exercise(definition scheme.Definition, setup scheme.Setup) (changes []scheme.Report, err error) {
	const requestsPerCache = 1000
	defer func() {
		if breach := recover(); breach != nil { // as the store reports one
			err = fmt.Errorf("after %d admissions: %v\n%s", len(changes), breach, debug.Stack())
		}
	}()
	built, err := build(definition, setup, nil)
	if err != nil {
		return nil, err
	}
	source, wasFull := random.Stream(setup.Seed, "policy"), false
	for _, node := range append([]scheme.NodeID{Core}, setup.Network.Cells...) {
		known := scheme.NewKnowledge(node, setup.Network)
		store := cache.NewStore(setup.Network.Nodes[node].Cache, watchedPolicy{built.Agent(known).Policy(), &wasFull})
		for range requestsPerCache {
			item := anyItem(setup.Catalogue, source)
			if store.Use(item) {
				continue
			}
			if admitted, evicted := store.Offer(cache.Entry{Item: item, Size: setup.SizeOf(item)}); admitted {
				change := scheme.Report{Node: node, Removed: append([]content.Item(nil), evicted...), Added: []content.Item{item}}
				known.Apply(change)
				changes = append(changes, change)
			}
		}
	}
	if !wasFull {
		return nil, errors.New("no cache ever lacked room, so nothing was checked")
	}
	return changes, nil
}

// watchedPolicy checks the one rule that a store does not, and notes whether room was ever needed.
type watchedPolicy struct {
	cache.Policy
	wasFull *bool
}

func (w watchedPolicy) MakeRoom(incoming cache.Entry, need unit.Size) (victims []content.Item, admit bool) {
	*w.wasFull = *w.wasFull || need > 0
	victims, admit = w.Policy.MakeRoom(incoming, need)
	if !admit && len(victims) > 0 {
		panic(fmt.Sprintf("the policy refused %s but named victims, which the cache still holds", incoming.Item.Path()))
	}
	return victims, admit
}
