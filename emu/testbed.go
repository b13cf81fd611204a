package emu

import (
	"context"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// testbed is a scenario standing on real sockets, connected and ready for requests.
type testbed struct {
	scenario *scenario.Scenario
	library  *media.Library
	clock    *linkmodel.Clock
	fabric   *fabric.Fabric
	sockets  []*linkmodel.Socket // by node; nil for one that only forwards
	host     *compute.Host[*media.Workspace]
	cluster  *nodes.Cluster
	// undo holds what close must do, in the order that it was set up.
	undo []func()
}

// build sets the testbed up. The caller must close it, even after an error.
func (t *testbed) build(ctx context.Context, o *options) (err error) {
	s := t.scenario
	mediaConfig := media.Config{Catalogue: s.Content.Catalogue, Pool: s.Content.Pool, Quality: s.Content.Quality, Seed: s.Seed}
	t.library, err = media.NewLibrary(ctx, mediaConfig, func(done, total int) {
		o.report(Progress{Phase: Encoding, Done: float64(done) / float64(total)})
	})
	if err != nil {
		return err
	}
	graph := topology.New(s)
	definition, _ := scheme.Lookup(s.Scheme.Name)
	caching, err := definition.New(scheme.Setup{
		Network: graph.Network, Catalogue: s.Content.Catalogue, SizeOf: t.library.Size, Settings: s.Scheme.Settings, Seed: s.Seed,
	})
	if err != nil {
		return fmt.Errorf("scheme %s: %w", s.Scheme.Name, err)
	}

	o.report(Progress{Phase: Connecting})
	network := linkmodel.NewNetwork(s.Seed)
	t.fabric = fabric.New(s, graph, network)
	if t.clock, err = linkmodel.NewClock(network, 1); err != nil {
		return err
	}
	t.undo = append(t.undo, func() { _ = t.clock.Close() })
	if err := t.openSockets(); err != nil {
		return err
	}
	t.host = compute.NewHost(t.clock, func() *media.Workspace {
		workspace := media.NewWorkspace(mediaConfig)
		warm(workspace, t.library, s.Content.Catalogue)
		return workspace
	})
	t.undo = append(t.undo, t.host.Close)

	config := nodes.Config{
		Network: graph.Network, Catalogue: s.Content.Catalogue, Scheme: caching, Library: t.library,
		Clock: t.clock, Host: t.host, Patience: t.patience(),
		Sockets: make([]net.PacketConn, len(s.Nodes)), ComputeQueues: make([]int, len(s.Nodes)),
	}
	for id, socket := range t.sockets {
		if socket != nil {
			config.Sockets[id], config.ComputeQueues[id] = socket, s.Nodes[id].ComputeQueue
		}
	}
	if t.cluster, err = nodes.Start(config); err != nil {
		return err
	}
	t.undo = append(t.undo, t.cluster.Close)
	t.feedRNI()
	return t.cluster.Connect(ctx, t.cellsOfUEs())
}

// warm has a workspace grow its buffers before any job is timed. A job that fails here fails again, and is reported, then.
func warm(workspace *media.Workspace, library *media.Library, catalogue content.Catalogue) {
	for _, view := range []content.Item{{Column: 1}, {Row: 1}} {
		if pairs := catalogue.Pairs(view, 2); catalogue.Contains(view) && len(pairs) > 0 {
			_, _ = workspace.Synthesise(view, library.Payload(pairs[0].Before), library.Payload(pairs[0].After))
		}
	}
	for level := 1; level < len(catalogue.Levels); level++ {
		_, _ = workspace.Transcode(content.Item{Level: level}, library.Payload(content.Item{}))
	}
}

func (t *testbed) openSockets() error {
	t.sockets = make([]*linkmodel.Socket, len(t.scenario.Nodes))
	var servers []scheme.NodeID
	for id, node := range t.scenario.Nodes {
		if node.Role == scheme.Router || node.Role == scheme.Host {
			continue
		}
		socket, err := t.clock.Listen()
		if err != nil {
			return fmt.Errorf("opening the socket of %s: %w", node.Name, err)
		}
		t.sockets[id], t.undo = socket, append(t.undo, func() { _ = socket.Close() })
		if node.Role != scheme.UE {
			servers = append(servers, scheme.NodeID(id))
		}
	}
	cellsOf := t.cellsOfUEs()
	t.clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, from := range servers {
			for _, to := range servers {
				t.route(from, to)
			}
		}
		for ue, cells := range cellsOf {
			for _, cell := range cells {
				t.route(ue, cell)
				t.route(cell, ue)
			}
		}
	})
	return nil
}

func (t *testbed) route(from, to scheme.NodeID) {
	t.sockets[from].SetRoute(t.sockets[to].Addr(), t.fabric.Links(from, to)...)
}

// cellsOfUEs returns the cells that each UE needs a connection to.
func (t *testbed) cellsOfUEs() map[scheme.NodeID][]scheme.NodeID {
	cells := map[scheme.NodeID][]scheme.NodeID{}
	for _, ue := range t.fabric.UEs {
		cells[ue] = []scheme.NodeID{t.fabric.Serving(ue)}
	}
	return cells
}

// patience allows a handshake several crossings of every link, and a margin for a busy host.
func (t *testbed) patience() time.Duration {
	longest := t.scenario.Radio.Delay
	for _, wire := range t.fabric.Wires {
		longest = max(longest, wire.Delay)
	}
	return 15*time.Second + t.clock.Wall(20*longest)
}

// feedRNI gives every cell its radio's latest readings.
func (t *testbed) feedRNI() {
	for index, cell := range t.fabric.Network.Cells {
		var readings []scheme.RadioReading
		t.clock.Do(func(now time.Duration, _ *linkmodel.Network) { readings = t.fabric.Readings(now, index) })
		t.cluster.Node(cell).ReportRadio(readings)
	}
}

func (t *testbed) close() {
	for _, step := range slices.Backward(t.undo) {
		step()
	}
}
