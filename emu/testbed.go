package emu

import (
	"context"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/scheme"
)

// testbed is a scenario standing on real sockets, connected and ready for requests.
type testbed struct {
	scenario *scenario.Scenario
	contentSide
	radioSide
	inspection
	clock   *linkmodel.Clock
	fabric  *fabric.Fabric
	sockets []*linkmodel.Socket // by node; nil for one that only forwards
	cluster *nodes.Cluster
	// undo holds what close must do, in the order that it was set up.
	undo []func()
}

// build sets the testbed up. The caller must close it, even after an error.
func (t *testbed) build(ctx context.Context, o *options) (err error) {
	s := t.scenario
	o.report(Progress{Phase: Connecting})
	network := linkmodel.NewNetwork(s.Seed)
	if t.fabric, err = fabric.New(s, t.Graph, network); err != nil {
		return err
	}
	if t.clock, err = linkmodel.NewClock(network, s.Dilation); err != nil {
		return err
	}
	t.undo = append(t.undo, func() { _ = t.clock.Close() })
	if err := t.openSockets(); err != nil {
		return err
	}
	config := nodes.Config{Clock: t.clock, Patience: t.patience(), Sockets: make([]net.PacketConn, len(s.Nodes))}
	for id, socket := range t.sockets {
		if socket != nil {
			config.Sockets[id] = socket
		}
	}
	if err := t.startInspection(o, &config); err != nil {
		return err
	}
	if err := t.startNodes(config); err != nil {
		return err
	}
	if err := t.startRadio(o); err != nil {
		return err
	}
	return t.cluster.Connect(ctx, t.cellsOf)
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
	t.clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, from := range servers {
			for _, to := range servers {
				t.route(from, to)
			}
		}
	})
	return nil
}

func (t *testbed) route(from, to scheme.NodeID) {
	t.sockets[from].SetRoute(t.sockets[to].Addr(), t.fabric.Links(from, to)...)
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
