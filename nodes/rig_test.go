package nodes

import (
	"context"
	"net"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	_ "github.com/vremu/vremu/nodes/scheme/builtin"
	"github.com/vremu/vremu/nodes/station"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	origin scheme.NodeID = iota
	core
	cellA
	cellB
	ueA
	ueA2
	ueB
)

const ms = time.Millisecond

var (
	cellOf = map[scheme.NodeID]scheme.NodeID{ueA: cellA, ueA2: cellA, ueB: cellB}
	views  = content.Catalogue{
		Kind: content.Views, Videos: 100, Segments: 1, Rows: 1, Columns: 4, Levels: []content.Resolution{{Width: 160, Height: 90}},
	}
	rungs = content.Catalogue{
		Kind: content.Ladder, Videos: 1, Segments: 1, Rows: 1, Columns: 1,
		Levels: []content.Resolution{{Width: 160, Height: 90}, {Width: 80, Height: 44}},
	}
)

// rig is real nodes with a link of its own, at first without limits, between every two.
type rig struct {
	*Cluster
	t     *testing.T
	clock *linkmodel.Clock
	links map[[2]scheme.NodeID]*linkmodel.Link
}

func builtIn(name string) func(scheme.Setup) (scheme.Scheme, error) {
	definition, _ := scheme.Lookup(name)
	return definition.New
}

func newRig(t *testing.T, catalogue content.Catalogue, cacheSize unit.Size, newScheme func(scheme.Setup) (scheme.Scheme, error)) *rig {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	mediaConfig := media.Config{Catalogue: catalogue, Pool: 2, Quality: 80, Seed: 1}
	library, err := media.NewLibrary(t.Context(), mediaConfig, nil)
	must(err)
	network := &scheme.Network{
		Nodes: []scheme.Node{
			{Name: "origin", Role: scheme.Origin}, {Name: "core", Role: scheme.Core, Cache: cacheSize, Processors: 1},
			{Name: "a", Role: scheme.Cell, Cache: cacheSize, Processors: 1}, {Name: "b", Role: scheme.Cell, Cache: cacheSize, Processors: 1},
			{Name: "ue1", Role: scheme.UE, Processors: 1}, {Name: "ue2", Role: scheme.UE, Processors: 1}, {Name: "ue3", Role: scheme.UE, Processors: 1},
		},
		Origin: origin, Core: core, Cells: []scheme.NodeID{cellA, cellB},
		Path: func(from, _ scheme.NodeID) scheme.Path {
			return map[bool]scheme.Path{true: {Delay: time.Minute}, false: {Delay: ms}}[from == origin]
		},
	}
	for i := range network.Nodes {
		network.Nodes[i].Speed = 1
	}
	setup := scheme.Setup{Network: network, Catalogue: catalogue, SizeOf: library.Size}
	caching, err := newScheme(setup)
	must(err)
	stations, err := station.New(caching, setup)
	must(err)

	r, logical := &rig{t: t, links: map[[2]scheme.NodeID]*linkmodel.Link{}}, linkmodel.NewNetwork(1)
	r.clock, err = linkmodel.NewClock(logical, 1)
	must(err)
	t.Cleanup(func() { _ = r.clock.Close() })
	var sockets []net.PacketConn
	for range network.Nodes {
		socket, err := r.clock.Listen()
		must(err)
		t.Cleanup(func() { _ = socket.Close() })
		sockets = append(sockets, socket)
	}
	for from := range sockets {
		for to := range sockets {
			link := logical.NewLink("", linkmodel.Config{})
			r.links[[2]scheme.NodeID{scheme.NodeID(from), scheme.NodeID(to)}] = link
			sockets[from].(*linkmodel.Socket).SetRoute(sockets[to].(*linkmodel.Socket).Addr(), link)
		}
	}
	host := compute.NewHost(r.clock, func() *media.Workspace { return media.NewWorkspace(mediaConfig) })
	t.Cleanup(host.Close)
	r.Cluster, err = Start(Config{
		Network: network, Catalogue: catalogue, Stations: stations, Library: library, Clock: r.clock, Host: host,
		Sockets: sockets, ComputeQueues: []int{0, 0, 0, 0, 999, 999, 999}, Patience: 30 * time.Second,
		BackgroundTimeout: time.Minute,
	})
	must(err)
	t.Cleanup(r.Close)
	must(r.Connect(t.Context(), map[scheme.NodeID][]scheme.NodeID{ueA: {cellA, cellB}, ueA2: {cellA}, ueB: {cellB}}))
	return r
}

func (r *rig) shape(from, to scheme.NodeID, config linkmodel.Config) {
	r.clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		r.links[[2]scheme.NodeID{from, to}].Configure(now, config)
	})
}

func (r *rig) counters(from, to scheme.NodeID) (c linkmodel.Counters) {
	r.clock.Do(func(now time.Duration, _ *linkmodel.Network) { c = r.links[[2]scheme.NodeID{from, to}].Counters(now) })
	return c
}

// begin starts a request, and returns the function that waits for it.
func (r *rig) begin(ctx context.Context, ue scheme.NodeID, item content.Item) func() (Delivery, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	wait := sync.OnceValues(func() (Delivery, error) {
		defer cancel()
		return r.Node(ue).Watch(ctx, Wish{Item: item, Cell: cellOf[ue], Due: r.clock.Now()})
	})
	go func() { _, _ = wait() }()
	return wait
}

func (r *rig) finish(wait func() (Delivery, error)) Delivery {
	r.t.Helper()
	delivery, err := wait()
	if err != nil {
		r.t.Fatal(err)
	}
	return delivery
}

func (r *rig) watch(ue scheme.NodeID, item content.Item) Delivery {
	r.t.Helper()
	return r.finish(r.begin(r.t.Context(), ue, item))
}

func (r *rig) eventually(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(ms) {
		if time.Now().After(deadline) {
			r.t.Fatalf("it never came true that %s", what)
		}
	}
}

// readers counts those who wait for shared work at a node.
func (r *rig) readers(node scheme.NodeID) (most int) {
	for _, f := range []*inFlight{&r.Node(node).trips, &r.Node(node).steps} {
		f.mu.Lock()
		for _, work := range f.byKey {
			most = max(most, work.readers)
		}
		f.mu.Unlock()
	}
	return most
}

func (r *rig) directory(cell scheme.NodeID) []content.Item {
	state := r.Node(core).state
	state.mu.Lock()
	defer state.mu.Unlock()
	return state.station.Directory(cell)
}

// scripted is a scheme whose core plans by a function, over caches that are filled beforehand.
type scripted struct {
	placed map[scheme.NodeID][]content.Item
	plan   func(scheme.Request, *scheme.Knowledge) scheme.Plan
	known  *scheme.Knowledge
}

func (s scripted) build(scheme.Setup) (scheme.Scheme, error)   { return s, nil }
func (s scripted) Placement(node scheme.NodeID) []content.Item { return s.placed[node] }
func (s scripted) Policy() cache.Policy                        { return cache.NewLRU() }

func (s scripted) Agent(known *scheme.Knowledge) scheme.Agent {
	s.known = known
	return s
}

func (s scripted) Plan(request scheme.Request) scheme.Plan {
	if s.known.Self() != core {
		return scheme.Plan{}
	}
	return s.plan(request, s.known)
}
