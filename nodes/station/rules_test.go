package station

// The engines' differential test covers what a request does next. These cover what it cannot see.

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

const (
	origin scheme.NodeID = iota
	core
	cell
	ue
)

var network = &scheme.Network{Origin: origin, Core: core, Nodes: make([]scheme.Node, 4)}

func TestOnlyIdenticalStepsShareAKey(t *testing.T) {
	tile := scheme.Read(origin, content.Item{})
	relay := tile.To(cell)
	replacing := relay.Kept()
	replacing.Replaces = []content.Item{{Video: 1}}
	steps := []scheme.Step{tile, relay, relay.Kept(), replacing, tile.To(core), tile.To(core).To(cell), scheme.Transcode(cell, content.Item{}, tile)}
	for _, item := range []content.Item{{Video: 1}, {Segment: 1}, {Row: 1}, {Column: 1}, {Level: 1}} {
		steps = append(steps, scheme.Read(origin, item))
	}
	for _, pose := range []content.Pose{{}, {Yaw: 1}, {Pitch: 1}, {Roll: 1}, {X: 1}, {Y: 1}, {Z: 1}} {
		steps = append(steps, scheme.Render(cell, scheme.Request{Pose: pose}, tile))
	}
	seen := map[Key]scheme.Step{Unshared: {}}
	for _, step := range steps {
		key := StepKey(cell, &step)
		if other, taken := seen[key]; taken || key != StepKey(cell, new(step)) {
			t.Errorf("%+v has the key of %+v, or not its own", step, other)
		}
		seen[key] = step
	}
	if StepKey(origin, &tile) != Unshared {
		t.Error("reads of a node's own cache are shared")
	}
}

func TestAJobHasItsSlowestInputsPastAndTheCostOfAll(t *testing.T) {
	slow := Trace{Ready: 7, Sources: []scheme.NodeID{origin}, Jobs: []Job{{Done: 6}}, CPU: 10, Codec: compute.CodecCPU{Decode: 1, Encode: 2}}
	quick := Trace{Ready: 2, Sources: []scheme.NodeID{core}, Jobs: []Job{{Done: 1}}, CPU: 20, Codec: compute.CodecCPU{Decode: 3}, Shared: true}
	inputs, arrivals := []*Trace{&quick, &slow, &quick}, []time.Duration{3, 8, 4}
	got := Combine(len(inputs), func(i int) (*Trace, time.Duration) { return inputs[i], arrivals[i] })
	step := scheme.Synthesise(cell, content.Item{Column: 1}, scheme.Read(core, content.Item{}), scheme.Read(core, content.Item{Column: 3}))
	got.Computed(&step, &content.Catalogue{Kind: content.Views, Rows: 1, Columns: 8},
		compute.Job{Queued: 8, Started: 9, Done: 12, Cost: 2, CPU: 100, Codec: compute.CodecCPU{Decode: 30, Encode: 40}})
	want := Trace{
		Ready: 7, Sources: []scheme.NodeID{core, origin, core}, CPU: 150, Codec: compute.CodecCPU{Decode: 37, Encode: 42}, Shared: true,
		Jobs: []Job{{Done: 6}, {Node: cell, Op: scheme.OpSynthesise, Queued: 8, Started: 9, Done: 12, Cost: 2, Distance: 3}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestWhatAUEComputesCountsFromItsFirstJob(t *testing.T) {
	r := Request{Request: scheme.Request{UE: ue}}
	body := Body{Trace: Trace{Jobs: []Job{{Node: cell, Queued: 1}, {Node: ue, Queued: 5}, {Node: ue, Queued: 7}}}, Received: 9}
	if got := r.Decode(body, compute.Job{Done: 11, CPU: 2}); got.Received != 5 || got.Decoded != 11 || got.DecodeCPU != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestAViewportSumsItsPartsAndHasTheTimesOfTheLast(t *testing.T) {
	plain, rendered, lost := content.Item{}, content.Item{Column: 1}, content.Item{Column: 2}
	enhancement := content.Item{Column: 2, Level: 1}
	r := &Request{Request: scheme.Request{UE: ue, Cell: cell, Tiles: []content.Item{plain, rendered, lost, enhancement}}}
	from := func(source scheme.NodeID, received time.Duration) Body {
		return Body{Trace: Trace{Sources: []scheme.NodeID{source}, Ready: received - 1}, Size: 100, Received: received}
	}
	a := NewAssembly(r)
	a.Hold(Tile{Item: plain, Body: from(cell, 2)})
	a.Hold(Tile{Item: lost, Body: from(cell, 3)})
	if err := a.Fail([]content.Item{enhancement}, NotGiven(core, enhancement), network); err != nil {
		t.Fatal(err)
	}
	tiles := a.ToDraw()
	a.Composed(from(core, 4), compute.Job{Done: 9, CPU: 5})
	a.Drawn(tiles, compute.Job{Queued: 5, Done: 8, CPU: 3})
	if next, _ := a.Next(); next != AskAgain || !slices.Equal(r.Tiles, []content.Item{lost, enhancement}) || r.Fallbacks != 1 {
		t.Errorf("it goes on with %v and %+v", next, r)
	}
	want := Picture{
		Body:    Body{Trace: Trace{Ready: 3, Sources: []scheme.NodeID{core, cell}, CPU: 3}, Size: 200, Received: 4},
		Decoded: 9, DecodeCPU: 5,
	}
	if !reflect.DeepEqual(a.Picture, want) {
		t.Errorf("got %+v, want %+v", a.Picture, want)
	}
}

func TestAnEnhancementPairsWithTheLatestBaseInItsPlace(t *testing.T) {
	var bases Bases[int]
	bases.Pair(content.Item{Row: 1})
	latest, _ := bases.Pair(content.Item{Row: 1, Segment: 1})
	bases.Pair(content.Item{Column: 1, Segment: 1})
	if got, isBase := bases.Pair(content.Item{Row: 1, Segment: 1, Level: 1}); got != latest || isBase {
		t.Error("the enhancement has another base")
	}
}

func TestABackgroundStepCountsOnceWhereItStands(t *testing.T) {
	steps, atCell := make(BackgroundSteps, 3), &scheme.Step{Node: cell}
	for range MaxBackground + 1 {
		steps.Admit(core, false, atCell)
	}
	steps.End(core, atCell, false) // lost on the way
	steps.End(core, atCell, true)
	steps.Admit(cell, false, atCell)
	steps.End(cell, atCell, true)
	steps.End(core, atCell, true)
	steps.Admit(cell, true, atCell)
	if want := (BackgroundSteps{core: {UnderWay: MaxBackground - 3}, cell: {Given: 4, Dropped: 3}}); !slices.Equal(steps, want) {
		t.Errorf("got %+v, want %+v", steps, want)
	}
}
