package schemetest_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/builtin"
	st "github.com/vremu/vremu/nodes/scheme/schemetest"
)

var videos = content.Catalogue{Kind: content.Views, Videos: 30, Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 1)}

// recorder is a test that keeps its failure.
type recorder struct {
	testing.TB
	failure string
}

func (r *recorder) Fatalf(format string, args ...any) {
	r.failure = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

// wantFailure fails unless the test fails with that text, or for "" passes.
func wantFailure(t *testing.T, want string, test func(testing.TB)) {
	t.Helper()
	r, done := &recorder{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		test(r)
	}()
	<-done
	if !strings.Contains(r.failure, want) || want == "" && r.failure != "" {
		t.Errorf("got %q, want %q", r.failure, want)
	}
}

// altered is FIFO with another MakeRoom.
type altered struct {
	cache.Policy
	makeRoom makeRoom
}

type makeRoom func(fifo cache.Policy, incoming cache.Entry, need unit.Size) ([]content.Item, bool)

func (a altered) MakeRoom(incoming cache.Entry, need unit.Size) ([]content.Item, bool) {
	return a.makeRoom(a.Policy, incoming, need)
}

func TestCheckPolicyNamesEachBreach(t *testing.T) {
	shared, calls := cache.NewFIFO(), 0
	for _, test := range []struct {
		want     string
		makeRoom makeRoom
	}{
		{"", cache.Policy.MakeRoom},
		{"", func(_ cache.Policy, _ cache.Entry, need unit.Size) ([]content.Item, bool) { return nil, need == 0 }},
		{"freed too little", func(cache.Policy, cache.Entry, unit.Size) ([]content.Item, bool) { return nil, true }},
		// One victim is enough while all items have one size.
		{"freed too little", func(p cache.Policy, e cache.Entry, need unit.Size) ([]content.Item, bool) {
			return p.MakeRoom(e, min(need, 1))
		}},
		{"is not held", func(p cache.Policy, e cache.Entry, need unit.Size) ([]content.Item, bool) {
			victims, _ := p.MakeRoom(e, need)
			return slices.Repeat(victims, 2), true
		}},
		{"refused", func(p cache.Policy, e cache.Entry, need unit.Size) ([]content.Item, bool) {
			victims, _ := p.MakeRoom(e, need)
			return victims, need == 0
		}},
		{"index out of range", func(_ cache.Policy, _ cache.Entry, need unit.Size) ([]content.Item, bool) {
			return [][]content.Item{nil}[need], true
		}},
		{"two runs", func(p cache.Policy, e cache.Entry, need unit.Size) ([]content.Item, bool) {
			calls++
			if calls == 1 {
				return nil, false
			}
			return p.MakeRoom(e, need)
		}},
	} {
		definition := builtin.WithPolicy("x", "", func(scheme.Setup, *scheme.Knowledge) cache.Policy { return altered{cache.NewFIFO(), test.makeRoom} })
		wantFailure(t, test.want, func(t testing.TB) { st.CheckPolicy(t, definition, st.Setup(videos, 5, 4, 3)) })
	}
	oneForAll := builtin.WithPolicy("x", "", func(scheme.Setup, *scheme.Knowledge) cache.Policy { return shared })
	wantFailure(t, "is not held", func(t testing.TB) { st.CheckPolicy(t, oneForAll, st.Setup(videos, 5, 4, 3)) })
	lru, _ := scheme.Lookup("lru")
	wantFailure(t, "nothing was checked", func(t testing.TB) { st.CheckPolicy(t, lru, st.Setup(videos, 30, 30, 30)) })
}

// scripted is a scheme whose core plans with a function.
type scripted struct {
	plan  func(scheme.Request) scheme.Plan
	known *scheme.Knowledge
}

func planning(plan func(scheme.Request) scheme.Plan) scheme.Definition {
	return scheme.Definition{
		Name: "x", Kinds: []content.Kind{content.Views},
		New: func(scheme.Setup) (scheme.Scheme, error) { return scripted{plan: plan}, nil },
	}
}

func (s scripted) Agent(known *scheme.Knowledge) scheme.Agent { return scripted{s.plan, known} }

func (scripted) Policy() cache.Policy { return cache.NewFIFO() }

func (s scripted) Plan(request scheme.Request) scheme.Plan {
	if s.known.Self() != st.Core {
		return scheme.Plan{}
	}
	return s.plan(request)
}

func TestReplayWaitsDeclinesAndFillsInTheBackground(t *testing.T) {
	definition := planning(func(request scheme.Request) scheme.Plan {
		switch {
		case request.Item.Video == 0:
			return scheme.Plan{Decline: true, Background: []scheme.Step{scheme.Read(st.Origin, content.Item{Video: 1}).To(st.Peer).Kept()}}
		case request.Time < time.Second:
			return scheme.Plan{Defer: 100 * time.Millisecond}
		}
		return scheme.Plan{Deliver: scheme.Read(st.Peer, request.Item).To(request.Cell)}
	})
	setup, requests := st.Setup(videos, 0, 0, 1), []scheme.Request{{}, {Item: content.Item{Video: 1}}}
	if steps := st.Replay(t, definition, setup, requests); len(steps) != 1 || st.Describe(steps[0], setup.Network) != "cell < peer:0.0.0" {
		t.Errorf("got %+v", steps)
	}
	wantFailure(t, "at peer, which lacks it", func(t testing.TB) { st.Replay(t, definition, setup, requests[1:]) })
}

func TestMistakesAreNamed(t *testing.T) {
	setup := st.Setup(videos, 1, 1, 1)
	mistyped, ladder := setup, setup
	mistyped.Settings, ladder.Catalogue.Kind = map[string]string{"rang": "3"}, content.Ladder
	for want, test := range map[string]struct {
		setup scheme.Setup
		plan  scheme.Plan
	}{
		"the plan is empty":  {setup, scheme.Plan{}},
		"has deferred":       {setup, scheme.Plan{Defer: 1}},
		`no setting "rang"`:  {mistyped, scheme.Plan{Decline: true}},
		"does not work on c": {ladder, scheme.Plan{Decline: true}},
	} {
		definition := planning(func(scheme.Request) scheme.Plan { return test.plan })
		wantFailure(t, want, func(t testing.TB) { st.Plan(t, definition, test.setup, scheme.Request{}) })
	}
}

// joint's caches evict only what a plan names.
func TestReplayHandsOnTheNamedVictims(t *testing.T) {
	joint, _ := scheme.Lookup("joint")
	requests := append([]scheme.Request{{}}, slices.Repeat([]scheme.Request{{Item: content.Item{Video: 1}}}, 10)...)
	if steps := st.Replay(t, joint, st.Setup(videos, 0, 1, 0), requests); steps[10].Made().Node != st.Cell {
		t.Errorf("the video that took over came by %+v", steps[10])
	}
}
