// Package testbed stands a scenario on real sockets: its links, clock, nodes, radio feed and captures. A run on
// sockets uses all of it, and a lab the parts that it needs.
package testbed

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/capture"
	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/ipnet"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio/rni"
)

// Testbed is built in steps, each of which sets some of its fields. The caller must close it, even after an error.
type Testbed struct {
	Scenario *scenario.Scenario
	// Run is needed only by built-in nodes.
	Run *experiment.Run

	Clock   *linkmodel.Clock
	Fabric  *fabric.Fabric
	Sockets []Socket // by node; nil for one that only forwards
	Host    *compute.Host[*media.Workspace]
	Cluster *nodes.Cluster

	// IP and Processes are nil on loopback. Env is added to the environment of the nodes' commands.
	IP        *ipnet.Network
	Processes map[string]*ipnet.Process
	Env       []string

	// RNI is nil unless the API is asked for. TellCell gives a cell's node its radio's readings.
	RNI      *rni.Server
	TellCell func(scheme.NodeID, []scheme.RadioReading)
	// cellsOf holds the cells that each UE needs a connection to.
	cellsOf map[scheme.NodeID][]scheme.NodeID

	capture *capture.Capture
	keyLog  *os.File
	closers []func()
}

// Options is what a run asks of its testbed.
type Options struct {
	Namespaces bool
	Inspection *Inspection
	API        *API // nil unless the RNI API is to be served
}

// Socket is a node's, with the readings that the audit needs.
type Socket interface {
	net.PacketConn
	Addr() netip.AddrPort
	// Delivered is the socket's part of the UDP payload that links have delivered.
	Delivered() unit.Size
	KernelDrops() (int64, error)
}

// Build takes every step, and returns when the nodes are connected and ready for requests.
func (t *Testbed) Build(ctx context.Context, o Options) error {
	if err := t.StartLinks(t.Run.Graph); err != nil {
		return err
	}
	open := t.openSockets
	if o.Namespaces {
		open = t.OpenNamespacedSockets
	}
	if err := open(); err != nil {
		return err
	}
	config := t.NodeConfig()
	if err := t.StartInspection(o.Inspection, &config); err != nil {
		return err
	}
	if err := t.StartNodes(config); err != nil {
		return err
	}
	if err := t.startRadio(o.API); err != nil {
		return err
	}
	if err := t.Cluster.Connect(ctx, t.cellsOf); err != nil {
		return err
	}
	return t.StartCommands(ctx, func(string) (*os.File, error) { return os.Stderr, nil })
}

// StartLinks makes the fabric and starts its clock.
func (t *Testbed) StartLinks(graph *topology.Topology) (err error) {
	network := linkmodel.NewNetwork(t.Scenario.Seed)
	t.Fabric = fabric.New(t.Scenario, graph, network)
	if t.Clock, err = linkmodel.NewClock(network, t.Scenario.Dilation); err != nil {
		return err
	}
	t.OnClose(func() { _ = t.Clock.Close() })
	return nil
}

// NodeConfig returns the part of the nodes' configuration that the open sockets decide.
func (t *Testbed) NodeConfig() nodes.Config {
	config := nodes.Config{
		Clock: t.Clock, Patience: t.patience(), BackgroundTimeout: t.Scenario.Workload.Timeout,
		Sockets: make([]net.PacketConn, len(t.Scenario.Nodes)),
	}
	for id, socket := range t.Sockets {
		config.Sockets[id] = socket
	}
	return config
}

func (t *Testbed) openSockets() error {
	t.Sockets = make([]Socket, len(t.Scenario.Nodes))
	var servers []scheme.NodeID
	for id, node := range t.Scenario.Nodes {
		if node.Role == scheme.Router || node.Role == scheme.Host {
			continue
		}
		socket, err := t.Clock.Listen()
		if err != nil {
			return fmt.Errorf("opening the socket of %s: %w", node.Name, err)
		}
		t.Sockets[id] = socket
		t.OnClose(func() { _ = socket.Close() })
		if node.Role != scheme.UE {
			servers = append(servers, scheme.NodeID(id))
		}
	}
	t.Clock.Do(func(time.Duration, *linkmodel.Network) {
		for _, from := range servers {
			for _, to := range servers {
				t.route(from, to)
			}
		}
	})
	return nil
}

// route has nothing to do in namespaces, where packets find their way by address.
func (t *Testbed) route(from, to scheme.NodeID) {
	if shaped, ok := t.Sockets[from].(*linkmodel.Socket); ok {
		shaped.SetRoute(t.Sockets[to].Addr(), t.Fabric.Links(from, to)...)
	}
}

// DeliveredBytes returns the UDP payload that links have delivered to the sockets.
func (t *Testbed) DeliveredBytes() (total unit.Size) {
	for _, socket := range t.Sockets {
		if socket != nil {
			total += socket.Delivered()
		}
	}
	return total
}

// KernelDrops counts the packets that the kernel has lost at full buffers.
func (t *Testbed) KernelDrops() (total int64, err error) {
	for _, socket := range t.Sockets {
		if socket != nil {
			drops, err := socket.KernelDrops()
			if err != nil {
				return 0, err
			}
			total += drops
		}
	}
	return total, nil
}

// patience allows a handshake several crossings of every link, and a margin for a busy host.
func (t *Testbed) patience() time.Duration {
	longest := t.Scenario.Radio.Delay
	for _, wire := range t.Fabric.Wires {
		longest = max(longest, wire.Delay)
	}
	return 15*time.Second + t.Clock.Wall(20*longest)
}

// OnClose adds to what Close does.
func (t *Testbed) OnClose(undo func()) { t.closers = append(t.closers, undo) }

// Close undoes the steps, the last first.
func (t *Testbed) Close() {
	for _, step := range slices.Backward(t.closers) {
		step()
	}
}

// BadInput returns an error of the kind that a scenario's faults have.
func BadInput(file, field, cause, fix string) error {
	return &scenario.Error{Problems: []scenario.Problem{{File: file, Field: field, Cause: cause, Fix: fix}}}
}
