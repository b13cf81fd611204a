package nodes

import (
	"bytes"
	"context"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

var (
	cut = linkmodel.Config{Down: true}
	// trickle lets the first packets through, and the rest would take hours.
	trickle = linkmodel.Config{Capacity: linkmodel.Constant(1), Burst: 3000}
)

func (r *rig) wantError(wait func() (Delivery, error), want string) {
	r.t.Helper()
	if _, err := wait(); err == nil || err.Error() != want {
		r.t.Errorf("got %v, want %s", err, want)
	}
}

func (r *rig) awaitDirectory(cell scheme.NodeID, items ...content.Item) {
	r.t.Helper()
	r.eventually("the directory is right", func() bool { return slices.Equal(r.directory(cell), items) })
}

func (r *rig) shapeWithCore(node scheme.NodeID, config linkmodel.Config) {
	r.shape(node, core, config)
	r.shape(core, node, config)
}

func TestACellStopsAndReturns(t *testing.T) {
	r := newRig(t, rungs, unit.MB, builtIn("jccp"))
	item := content.Item{}
	r.watch(ueA, item)
	r.awaitDirectory(cellA, item)
	for range 3 {
		r.SetStopped(cellA, true)
		r.wantError(r.begin(t.Context(), ueA, item), "a cannot be reached")
		r.awaitDirectory(cellA)
		r.SetStopped(cellA, false)
		wantSources(t, r.watch(ueA, item), "", cellA)
		r.awaitDirectory(cellA, item)
	}
	wantSources(t, r.watch(ueB, item), "", cellA)
}

func TestABodyThatBreaksOffComesWholeFromElsewhere(t *testing.T) {
	r := newRig(t, rungs, unit.MB, builtIn("jccp"))
	item := content.Item{}
	r.watch(ueB, item)
	r.awaitDirectory(cellB, item)
	r.shape(cellB, cellA, trickle)
	r.shape(cellB, core, cut) // so the core goes on believing in the cell
	before := r.counters(cellA, ueA)
	wait := r.begin(t.Context(), ueA, item)
	r.eventually("the UE has the first bytes", func() bool { return r.counters(cellA, ueA).Since(before).Delivered.Bytes > 1000 })
	r.SetCutOff(cellA, cellB, true)
	got := r.finish(wait)
	wantSources(t, got, "", origin)
	if got.Fallbacks != 2 || !bytes.Equal(got.Payload, r.config.Library.Payload(item)) {
		t.Errorf("%d bytes came after %d fallbacks", got.Size, got.Fallbacks)
	}
}

func TestCellsDoWithoutTheCore(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.watch(ueA, left)
	r.shape(core, origin, held)
	underWay := r.begin(t.Context(), ueA, right)
	r.eventually("the core fetches", func() bool { return r.readers(core) == 1 })
	r.SetStopped(core, true)
	r.shape(core, origin, linkmodel.Config{})
	for _, got := range []Delivery{r.finish(underWay), r.watch(ueB, left)} {
		wantSources(t, got, "", origin)
		if got.Fallbacks != 1 {
			t.Errorf("got %d fallbacks", got.Fallbacks)
		}
	}
	wantSources(t, r.watch(ueA, left), "", cellA)
	r.eventually("the core's work is cancelled", func() bool { return r.readers(core) == 0 })
	r.awaitDirectory(cellA)

	r.SetStopped(core, false)
	wantSources(t, r.watch(ueB, left), "", core)
	r.watch(ueA, middle)
	r.awaitDirectory(cellA, left, middle)
}

func TestOnlyMissesNeedTheOrigin(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.watch(ueA, left)
	r.SetStopped(origin, true)
	wantSources(t, r.watch(ueB, left), "", core)
	r.wantError(r.begin(t.Context(), ueA, right), "origin cannot be reached")
	r.SetStopped(origin, false)
	wantSources(t, r.watch(ueA, right), "", origin)
}

func TestAPeerThatMissedAStopLearnsOfItWhenItAsks(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.shapeWithCore(origin, cut)
	r.SetStopped(origin, true)
	r.eventually("the news is lost", func() bool { return r.counters(origin, core).DownDrops.Packets > 0 })
	r.shapeWithCore(origin, linkmodel.Config{})
	r.wantError(r.begin(t.Context(), ueA, left), "origin cannot be reached")
}

// With its window full of lost packets, the old connection could send nothing before its next probe.
func TestACutOffCellStartsAfresh(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.watch(ueA, left)
	r.awaitDirectory(cellA, left)
	r.shapeWithCore(cellA, cut)
	var waits []func() (Delivery, error)
	for video := 1; video < 40; video++ {
		waits = append(waits, r.begin(t.Context(), ueA, content.Item{Video: video}))
	}
	r.SetCutOff(cellA, core, true)
	for _, wait := range waits {
		wantSources(t, r.finish(wait), "", origin)
	}
	r.awaitDirectory(cellA)
	r.eventually("the cell keeps no news", func() bool {
		r.Node(cellA).ReportRadio([]scheme.RadioReading{{UE: ueA, Throughput: unit.Rate(r.clock.Now())}})
		state := r.Node(cellA).state
		state.mu.Lock()
		defer state.mu.Unlock()
		return len(state.outbox) == 0
	})

	r.shapeWithCore(cellA, linkmodel.Config{})
	r.SetCutOff(cellA, core, false)
	if got := r.watch(ueA, right); got.Fallbacks != 0 {
		t.Errorf("got %+v", got)
	}
	r.awaitDirectory(cellA, left, right)
}

func TestFaultsMayOverlapAndCutHandshakesShort(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.watch(ueA, left)
	for pause := range time.Duration(8) {
		r.SetStopped(core, true)
		r.SetCutOff(cellA, core, true)
		r.SetStopped(cellA, true)
		r.SetStopped(core, false)
		r.SetStopped(cellA, false)
		r.SetCutOff(cellA, core, false)
		time.Sleep(pause * ms)
	}
	r.watch(ueA, right)
	r.awaitDirectory(cellA, left, right)
}

func TestBackgroundStepsAreBoundedAndEnd(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	n, fetch := r.Node(core), scheme.Read(origin, left).To(core).Kept()
	ended := func(want Served) {
		t.Helper()
		r.eventually("the steps have ended", func() bool {
			return r.background.counts(core).UnderWay == 0 && r.readers(core) == 0 && n.Served() == want
		})
	}
	r.shape(core, origin, held)
	const many = station.MaxBackground + 5
	for range many {
		n.startBackground(fetch)
	}
	if served := n.Served(); served.DroppedBackground != 5 {
		t.Errorf("got %+v", served)
	}
	r.SetStopped(core, true)
	ended(Served{Background: many, DroppedBackground: many})

	r.SetStopped(core, false)
	r.config.BackgroundTimeout = ms
	n.startBackground(fetch)
	ended(Served{Background: many + 1, DroppedBackground: many + 1})

	// The last is still waiting when the cluster closes.
	r.config.BackgroundTimeout = time.Hour
	n.startBackground(fetch)
	r.Close()
	if cause := context.Cause(r.background.running[core]); cause == nil || len(n.Contents().Items) > 0 {
		t.Errorf("the core holds %v", n.Contents())
	}
}
