package nodes

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

var (
	left, middle, right = content.Item{}, content.Item{Column: 1}, content.Item{Column: 2}
	// held keeps packets in the link's queue until it is shaped again.
	held = linkmodel.Config{Capacity: linkmodel.Constant(0)}
)

func wantSources(t *testing.T, delivery Delivery, op scheme.Operation, sources ...scheme.NodeID) {
	t.Helper()
	if delivery.Op != op || !slices.Equal(delivery.Sources, sources) {
		t.Errorf("served by %q from %v, want %q from %v", delivery.Op, delivery.Sources, op, sources)
	}
}

func TestCachesFillAndServe(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("vs-lfu"))
	wantSources(t, r.watch(ueA, left), "", origin)
	wantSources(t, r.watch(ueA2, left), "", cellA)
	wantSources(t, r.watch(ueB, left), "", core)
	wantSources(t, r.watch(ueB, right), "", origin)
	synthesis := r.watch(ueA, middle)
	wantSources(t, synthesis, scheme.OpSynthesise, core, core)
	if synthesis.ComputedAt != core || synthesis.ComputeCPU <= 0 || synthesis.Stages().Compute+ms/100 < synthesis.ComputeCPU {
		t.Errorf("the synthesis was %+v", synthesis)
	}
	if codec := synthesis.ComputeCodec; codec.Decode <= 0 || codec.Encode <= 0 || codec.Decode+codec.Encode >= synthesis.ComputeCPU {
		t.Errorf("codecs took %+v of %v", codec, synthesis.ComputeCPU)
	}
	if synthesis.Jobs[0].Cost != synthesis.ComputeCPU || len(synthesis.Decoding) != 1 || synthesis.Decoding[0].Done != synthesis.Decoded {
		t.Errorf("the jobs were %+v and %+v", synthesis.Jobs, synthesis.Decoding)
	}
}

func TestPeersFetchAndTranscode(t *testing.T) {
	r := newRig(t, rungs, unit.MB, builtIn("jccp"))
	high, low := content.Item{}, content.Item{Level: 1}
	r.watch(ueA, high)
	r.eventually("the directory lists the item", func() bool { return len(r.directory(cellA)) == 1 })
	before := r.counters(cellA, cellB)
	transcoded := r.watch(ueB, low)
	wantSources(t, transcoded, scheme.OpTranscode, cellA)
	copied := r.watch(ueB, high)
	wantSources(t, copied, "", cellA)
	wantSources(t, r.watch(ueB, low), "", cellB)
	if crossed := r.counters(cellA, cellB).Since(before).Delivered.Bytes; crossed < transcoded.Size+copied.Size || transcoded.ComputedAt != cellA {
		t.Errorf("%d bytes went from cell to cell, and node %d transcoded", crossed, transcoded.ComputedAt)
	}
}

func TestConcurrentMissesShareOneFetch(t *testing.T) {
	r := newRig(t, views, 0, builtIn("none"))
	r.shape(core, origin, held)
	before := r.counters(origin, core)
	ctx, abandon := context.WithCancel(t.Context())
	leader := r.begin(ctx, ueA, left)
	r.eventually("the core fetches", func() bool { return r.readers(core) == 1 })
	sameCell, otherCell := r.begin(t.Context(), ueA2, left), r.begin(t.Context(), ueB, left)
	r.eventually("both have joined", func() bool { return r.readers(cellA) == 2 && r.readers(core) == 2 })
	abandon()
	if _, err := leader(); !errors.Is(err, context.Canceled) {
		t.Errorf("the abandoned request gave %v", err)
	}
	r.eventually("the leader has left", func() bool { return r.readers(cellA) == 1 })
	r.shape(core, origin, linkmodel.Config{})
	a, b := r.finish(sameCell), r.finish(otherCell)
	if crossed := r.counters(origin, core).Since(before).Delivered.Bytes; !a.Shared || !b.Shared || crossed < a.Size || crossed >= 2*a.Size {
		t.Errorf("%d bytes left the origin for an item of %d; shared: %v, %v", crossed, a.Size, a.Shared, b.Shared)
	}
}

func TestAnAbandonedRequestIsCancelledUpstream(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	r.shape(origin, core, held)
	ctx, abandon := context.WithCancel(t.Context())
	wait := r.begin(ctx, ueA, left)
	r.eventually("the core fetches", func() bool { return r.readers(core) == 1 })
	abandon()
	_, _ = wait()
	r.eventually("the core has given up", func() bool { return r.readers(core)+r.readers(cellA) == 0 })
	r.shape(origin, core, linkmodel.Config{})
	if again := r.watch(ueA, left); again.Shared || again.Sources[0] != origin {
		t.Errorf("the cancelled fetch went on: %+v", again)
	}
}

func TestBytesAreForwardedAsTheyArrive(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	// The bucket lets the first packets through, and the rest would take hours.
	r.shape(origin, core, linkmodel.Config{Capacity: linkmodel.Constant(1), Burst: 3000})
	before := r.counters(cellA, ueA)
	wait := r.begin(t.Context(), ueA, left)
	r.eventually("the UE has the first bytes", func() bool { return r.counters(cellA, ueA).Since(before).Delivered.Bytes > 1000 })
	resumed := r.clock.Now()
	r.shape(origin, core, linkmodel.Config{})
	if delivery := r.finish(wait); delivery.Ready < resumed {
		t.Errorf("the cell is said to have had the last byte at %v, before the origin sent it at %v", delivery.Ready, resumed)
	}
}

func TestAStaleDirectoryFallsBack(t *testing.T) {
	r := newRig(t, rungs, unit.MB, builtIn("jccp"))
	state := r.Node(core).state
	state.mu.Lock()
	state.station.Hear(scheme.Report{Node: cellB, Added: []content.Item{{}, {Level: 1}}})
	state.mu.Unlock()
	// The exact rung at the peer, then transcoding there, then the origin.
	if delivery := r.watch(ueA, content.Item{Level: 1}); delivery.Fallbacks != 2 || delivery.Sources[0] != origin {
		t.Errorf("got %+v", delivery)
	}
}

func TestAFullComputeQueueFallsBack(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("vs-lfu"))
	r.watch(ueA, left)
	r.watch(ueA, right)
	running, release := make(chan struct{}), make(chan struct{})
	r.tasks.Go(func() {
		_, _ = r.Node(core).processors.Run(t.Context(), func(*media.Workspace) error { close(running); <-release; return nil })
	})
	<-running
	wait := r.begin(t.Context(), ueA, middle)
	r.eventually("the job is refused", func() bool { return r.Node(core).Usage().Refused == 1 })
	close(release)
	if delivery := r.finish(wait); delivery.Fallbacks != 1 || delivery.Sources[0] != origin {
		t.Errorf("got %+v", delivery)
	}
}

// slowSteps makes every step take a second.
type slowSteps struct{ Costs }

func (slowSteps) Step(scheme.Step) time.Duration { return time.Second }

func TestAnAbandonedJobCountsAsLoadUntilItEnds(t *testing.T) {
	r := newRig(t, rungs, 0, builtIn("none"))
	r.config.Costs = slowSteps{}
	n := r.Node(core)
	jobs := func() (count int) {
		n.notify(func(s *station.Station) { count = s.Everything().Load.Jobs })
		return count
	}
	began := r.clock.Now()
	work := n.start(scheme.Transcode(core, content.Item{Level: 1}, scheme.Read(origin, content.Item{})))
	r.eventually("the job has arrived", func() bool { return jobs() == 1 || n.Usage().Jobs == 1 })
	work.leave()
	r.eventually("the job has left", func() bool { return jobs() == 0 })
	left := r.clock.Now()
	// On a stalled host the job may be abandoned before it begins, and then leaves at once.
	if err := r.clock.SleepUntil(t.Context(), left+time.Second+100*ms); err != nil || n.Usage().Jobs == 1 && left-began < time.Second {
		t.Errorf("a job of a second stopped counting after %v: %v", left-began, err)
	}
}

func TestTheDirectoryConvergesAndNoCacheOverflows(t *testing.T) {
	const capacity = 40 * unit.KB
	r := newRig(t, views, capacity, builtIn("lru"))
	r.shape(cellB, core, linkmodel.Config{Delay: 5 * ms})
	source := random.Stream(1, t.Name())
	for range 10 {
		var waits []func() (Delivery, error)
		for range 8 {
			waits = append(waits, r.begin(t.Context(), ueA+scheme.NodeID(source.IntN(3)), content.Item{Video: source.IntN(20)}))
		}
		for _, wait := range waits {
			r.finish(wait)
		}
	}
	for _, cell := range []scheme.NodeID{cellA, cellB} {
		r.eventually("the directory matches", func() bool { return slices.Equal(r.directory(cell), r.Node(cell).Contents().Items) })
		if contents := r.Node(cell).Contents(); contents.Size > capacity || contents.Evictions == 0 {
			t.Errorf("a cell ended with %+v", contents)
		}
	}
}

// The shapes of plan that the multi-view proxy and overlapping cells need.
func TestAUEDrawsFromTwoCellsAndSynthesises(t *testing.T) {
	spare := content.Item{Column: 3}
	r := newRig(t, views, unit.MB, scripted{
		placed: map[scheme.NodeID][]content.Item{cellA: {left}, cellB: {right}},
		plan: func(request scheme.Request, known *scheme.Knowledge) scheme.Plan {
			if request.Item == right {
				return scheme.Plan{Deliver: scheme.Read(known.Holders(right)[0], right).To(request.UE)}
			}
			return scheme.Plan{
				Deliver:    scheme.Synthesise(request.UE, middle, scheme.Read(cellA, left), scheme.Read(cellB, right)),
				Background: []scheme.Step{scheme.Read(origin, spare).To(cellB).Kept()},
			}
		},
	}.build)
	delivery := r.watch(ueA, middle)
	wantSources(t, delivery, scheme.OpSynthesise, cellA, cellB)
	if stages := delivery.Stages(); delivery.ComputedAt != ueA || stages.Compute+ms/100 < delivery.ComputeCPU || stages.Uplink <= 0 || stages.Lookup <= 0 {
		t.Errorf("got %+v with stages %+v", delivery, stages)
	}
	wantSources(t, r.watch(ueA, right), "", cellB)
	wantSources(t, r.watch(ueB, right), "", cellB)
	r.eventually("the background step has run", func() bool { return slices.Contains(r.Node(cellB).Contents().Items, spare) })
}

func TestABrokenSchemeStopsTheRun(t *testing.T) {
	for want, plan := range map[string]func(scheme.Request, *scheme.Knowledge) scheme.Plan{
		"the plan is empty": func(scheme.Request, *scheme.Knowledge) scheme.Plan { return scheme.Plan{} },
		"panic: oops":       func(scheme.Request, *scheme.Knowledge) scheme.Plan { panic("oops") },
	} {
		r := newRig(t, views, 0, scripted{plan: plan}.build)
		_, err := r.begin(t.Context(), ueA, left)()
		if cause := context.Cause(r.Context()); err == nil || cause == nil || !strings.Contains(cause.Error(), "at core: "+want) {
			t.Errorf("the request gave %v and the run %v, want %q", err, cause, want)
		}
	}
}

func TestStandardHeadersAndRefusals(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	get := func(path, ask string) (int, http.Header) {
		request := &http.Request{Method: http.MethodGet, URL: r.peer(cellA).URL(path), Header: http.Header{string(wire.AskHeader): {ask}}}
		response, err := r.Node(ueA).endpoint.Do(request.WithContext(t.Context()))
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		_, _ = io.Copy(io.Discard, response.Body)
		return response.StatusCode, response.Header
	}
	ask := wire.Text(wire.Ask{UE: ueA, Cell: cellA})
	timing := regexp.MustCompile(`^lookup;dur=[\d.]+,fetch;dur=[\d.]+,queue;dur=0.000,compute;dur=0.000$`)
	for _, want := range []string{`"core";fwd=uri-miss, "a";fwd=uri-miss`, `"a";hit`} {
		_, header := get(left.Path(), ask)
		if got := strings.Join(header.Values("Cache-Status"), ", "); got != want || !timing.MatchString(header.Get("Server-Timing")) {
			t.Errorf("got %v, want Cache-Status %s", header, want)
		}
	}
	for _, test := range []struct {
		path, ask string
		want      int
	}{
		{left.Path(), "", http.StatusOK},
		{right.Path(), "", http.StatusNotFound},
		{content.Item{Video: 100}.Path(), ask, http.StatusBadRequest},
		{"/videos/x", ask, http.StatusBadRequest},
		{left.Path(), `{"ue":99}`, http.StatusBadRequest},
		{left.Path(), `{`, http.StatusBadRequest},
	} {
		if got, _ := get(test.path, test.ask); got != test.want {
			t.Errorf("%s with ask %s gave %d, want %d", test.path, test.ask, got, test.want)
		}
	}
}

func TestOversizedRequestsAreRefusedOrLeftUnread(t *testing.T) {
	r := newRig(t, views, unit.MB, builtIn("lru"))
	send := func(header http.Header, body io.Reader) (int, error) {
		request := &http.Request{Method: http.MethodPost, URL: r.peer(cellA).URL(left.Path()), Header: header, Body: io.NopCloser(body)}
		response, err := r.Node(ueA).endpoint.Do(request.WithContext(t.Context()))
		if err != nil {
			return 0, err
		}
		return response.StatusCode, response.Body.Close()
	}
	if status, err := send(http.Header{"Padding": {strings.Repeat("a", 1<<20)}}, http.NoBody); err == nil && status != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("a header above 1MiB gave %d", status)
	}
	endless := rand.NewChaCha8([32]byte{})
	if status, err := send(http.Header{}, endless); err != nil || status != http.StatusAccepted {
		t.Errorf("an endless body gave %d, %v", status, err)
	}
	r.watch(ueA, left)
}
