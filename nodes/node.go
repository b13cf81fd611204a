package nodes

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Config is what all nodes of a run have in common.
type Config struct {
	Network   *scheme.Network
	Catalogue content.Catalogue
	// Stations is indexed by node. The cluster takes them over.
	Stations []*station.Station
	Library  *media.Library
	Clock    *linkmodel.Clock
	Host     *compute.Host[*media.Workspace]
	// Costs, if set, replaces all pixel work by its calibrated time.
	Costs Costs
	// Sockets and ComputeQueues are indexed by node. A node without a socket is not started.
	Sockets       []net.PacketConn
	ComputeQueues []int
	// Patience is how long, on the wall clock, a handshake may take.
	Patience time.Duration
	// BackgroundTimeout is how long, on the packet clock, a background step may take.
	BackgroundTimeout time.Duration
	// KeyLog, if set, gets every connection's TLS secrets, and QlogFolder their qlog files.
	KeyLog     io.Writer
	QlogFolder string
}

// Cluster is the running nodes.
type Cluster struct {
	config     Config
	nodes      []*Node
	payloads   payloadPool
	background *background
	began      atomic.Int64 // the clock's time at the start of the run
	faults

	// ctx ends when the cluster closes, or with the cause of a fault that makes its results worthless.
	ctx   context.Context
	stop  context.CancelCauseFunc
	tasks sync.WaitGroup
}

// Node is one origin, core, cell or UE.
type Node struct {
	scheme.Node
	id           scheme.NodeID
	cluster      *Cluster
	endpoint     *h3.Endpoint
	processors   *compute.Processors[*media.Workspace]
	trips, steps inFlight
	reads        atomic.Int64
	state        *state // nil at the origin and at UEs
}

// Start makes a node of every socket. The caller must close the cluster, and then the sockets.
func Start(config Config) (*Cluster, error) {
	authority, err := h3.NewAuthority()
	if err != nil {
		return nil, err
	}
	c := &Cluster{config: config, nodes: make([]*Node, len(config.Sockets)), background: newBackground(len(config.Sockets))}
	c.ctx, c.stop = context.WithCancelCause(context.Background())
	for id, socket := range config.Sockets {
		if socket == nil {
			continue
		}
		if err := c.startNode(scheme.NodeID(id), socket, authority); err != nil {
			c.Close()
			return nil, fmt.Errorf("starting %s: %w", config.Network.Nodes[id].Name, err)
		}
	}
	return c, nil
}

func (c *Cluster) startNode(id scheme.NodeID, socket net.PacketConn, authority *h3.Authority) error {
	n := &Node{Node: c.config.Network.Nodes[id], id: id, cluster: c}
	n.processors = c.config.Host.NewProcessors(n.Processors, c.config.ComputeQueues[id], n.Speed)
	n.endpoint = h3.NewEndpoint(socket, authority,
		h3.Options{Name: n.Name, Patience: c.config.Patience, KeyLog: c.config.KeyLog, QlogFolder: c.config.QlogFolder})
	c.background.resume(c.ctx, id)
	c.nodes[id] = n
	if deciding := c.config.Stations[id]; deciding != nil {
		n.state = newState(deciding, n.Role)
	}
	if n.Role == scheme.UE {
		return nil
	}
	return n.endpoint.Serve(n.Name, n.routes())
}

// Node returns a started node.
func (c *Cluster) Node(id scheme.NodeID) *Node { return c.nodes[id] }

// Begin marks the instant from which schemes count time.
func (c *Cluster) Begin(at time.Duration) { c.began.Store(int64(at)) }

func (c *Cluster) elapsed() time.Duration {
	return c.config.Clock.Now() - time.Duration(c.began.Load())
}

// Context ends, with the cause, if the scheme breaks its contract.
func (c *Cluster) Context() context.Context { return c.ctx }

// ReceivedBytes returns the UDP payload that every QUIC connection has taken in.
func (c *Cluster) ReceivedBytes() (total int64) {
	for _, n := range c.nodes {
		if n != nil {
			total += n.endpoint.ReceivedBytes()
		}
	}
	return total
}

// Held returns the wall time, summed over the nodes, for which packets have waited because QUIC was behind.
func (c *Cluster) Held() (total time.Duration) {
	for _, n := range c.nodes {
		if n != nil {
			total += n.endpoint.Held()
		}
	}
	return total
}

// Close stops every node and waits for its work to end. Calls to [Node.Watch] must have returned.
func (c *Cluster) Close() {
	c.stop(net.ErrClosed)
	var closing sync.WaitGroup
	for _, n := range c.nodes {
		if n != nil {
			closing.Go(n.endpoint.Close)
		}
	}
	closing.Wait()
	c.tasks.Wait()
}

// Usage returns what the node's processors have done.
func (n *Node) Usage() compute.Usage { return n.processors.Usage() }

// Served counts what a node has been asked for.
type Served struct {
	// Reads counts the items given out.
	Reads int
	// DroppedBackground counts those of the Background steps that were refused, failed or timed out.
	Background, DroppedBackground int
}

// Served returns the counts so far.
func (n *Node) Served() Served {
	background := n.cluster.background.counts(n.id)
	return Served{Reads: int(n.reads.Load()), Background: background.Given, DroppedBackground: background.Dropped}
}

func (n *Node) now() time.Duration { return n.cluster.config.Clock.Now() }

func (n *Node) network() *scheme.Network { return n.cluster.config.Network }
