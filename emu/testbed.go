package emu

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/scheme"
)

// testbed is a scenario standing on real sockets, connected and ready for requests.
type testbed struct {
	scenario *scenario.Scenario
	contentSide
	radioSide
	inspection
	namespaces
	clock   *linkmodel.Clock
	fabric  *fabric.Fabric
	sockets []socket // by node; nil for one that only forwards
	cluster *nodes.Cluster
	// undo holds what close must do, in the order that it was set up.
	undo []func()
}

// socket is a node's, with the readings that the audit needs.
type socket interface {
	net.PacketConn
	Addr() netip.AddrPort
	// Delivered is the socket's part of the UDP payload that links have delivered.
	Delivered() unit.Size
	KernelDrops() (int64, error)
}

// build sets the testbed up. The caller must close it, even after an error.
func (t *testbed) build(ctx context.Context, o *options) (err error) {
	o.report(Progress{Phase: Connecting})
	if err := t.startLinks(t.Graph); err != nil {
		return err
	}
	open := t.openSockets
	if o.netns {
		open = t.openNamespacedSockets
	}
	if err := open(); err != nil {
		return err
	}
	config := t.nodeConfig()
	if err := t.startInspection(o, &config); err != nil {
		return err
	}
	if err := t.startNodes(config); err != nil {
		return err
	}
	if err := t.startRadio(o); err != nil {
		return err
	}
	if err := t.cluster.Connect(ctx, t.cellsOf); err != nil {
		return err
	}
	return t.startCommands(ctx, func(string) (*os.File, error) { return os.Stderr, nil })
}

func (t *testbed) startLinks(graph *topology.Topology) (err error) {
	network := linkmodel.NewNetwork(t.scenario.Seed)
	t.fabric = fabric.New(t.scenario, graph, network)
	if t.clock, err = linkmodel.NewClock(network, t.scenario.Dilation); err != nil {
		return err
	}
	t.undo = append(t.undo, func() { _ = t.clock.Close() })
	return nil
}

func (t *testbed) nodeConfig() nodes.Config {
	config := nodes.Config{
		Clock: t.clock, Patience: t.patience(), BackgroundTimeout: t.scenario.Workload.Timeout,
		Sockets: make([]net.PacketConn, len(t.scenario.Nodes)),
	}
	for id, socket := range t.sockets {
		config.Sockets[id] = socket
	}
	return config
}

func (t *testbed) openSockets() error {
	t.sockets = make([]socket, len(t.scenario.Nodes))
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
	t.clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, from := range servers {
			for _, to := range servers {
				t.route(from, to)
			}
		}
	})
	return nil
}

// route has nothing to do in namespaces, where packets find their way by address.
func (t *testbed) route(from, to scheme.NodeID) {
	if shaped, ok := t.sockets[from].(*linkmodel.Socket); ok {
		shaped.SetRoute(t.sockets[to].Addr(), t.fabric.Links(from, to)...)
	}
}

// patience allows a handshake several crossings of every link, and a margin for a busy host.
func (t *testbed) patience() time.Duration {
	longest := t.scenario.Radio.Delay
	for _, wire := range t.fabric.Wires {
		longest = max(longest, wire.Delay)
	}
	return 15*time.Second + t.clock.Wall(20*longest)
}

func (t *testbed) close() {
	for _, step := range slices.Backward(t.undo) {
		step()
	}
}
