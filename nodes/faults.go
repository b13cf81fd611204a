package nodes

// A fault closes connections, and everything else follows from that: exchanges on them fail as unreachable, work
// loses its readers and is cancelled, and the core forgets a cell whose reports break off.

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/nodes/scheme"
)

// redialPause is the wall time between a handshake that has failed and the next.
const redialPause = 100 * time.Millisecond

// faults is the cluster's state for them. One goroutine at a time may cause them, after [Cluster.Connect].
type faults struct {
	connections map[[2]scheme.NodeID]*connection // by client and server
	broken      atomic.Int64
}

// connection is one that is to be open whenever it can be.
type connection struct {
	// obstacles counts the faults that keep it closed.
	obstacles int
	// abandon ends the attempts to open it again, and opening waits for that.
	abandon context.CancelFunc
	opening sync.WaitGroup
}

// SetStopped stops a node's server, or brings a stopped one back. It keeps its cache and its agent. Its peers learn of
// a stop over the links.
func (c *Cluster) SetStopped(id scheme.NodeID, stopped bool) {
	n := c.nodes[id]
	var peers []scheme.NodeID
	for peer := range c.nodes {
		if len(c.between(id, scheme.NodeID(peer))) > 0 {
			peers = append(peers, scheme.NodeID(peer))
		}
	}
	if !stopped {
		n.background.resume(c.ctx)
		n.endpoint.Resume()
		for _, peer := range peers {
			c.clear(id, peer)
		}
		return
	}
	n.background.stop()
	for _, peer := range peers {
		c.obstruct(id, peer)
	}
	n.endpoint.Suspend()
}

// SetCutOff has two servers give up their connections to each other, or ends that.
func (c *Cluster) SetCutOff(a, b scheme.NodeID, cutOff bool) {
	if cutOff {
		c.obstruct(a, b)
		c.disconnect(a, b)
	} else {
		c.clear(a, b)
	}
}

// BrokenConnections returns how many connections faults have ended.
func (c *Cluster) BrokenConnections() int { return int(c.broken.Load()) }

// Reaches reports whether the node has an open connection to another, as far as it knows.
func (n *Node) Reaches(peer scheme.NodeID) bool {
	return n.endpoint.Connected(n.network().Nodes[peer].Name)
}

// between returns the ends of the connections of two nodes to each other.
func (c *Cluster) between(a, b scheme.NodeID) (found [][2]scheme.NodeID) {
	for _, ends := range [][2]scheme.NodeID{{a, b}, {b, a}} {
		if c.connections[ends] != nil {
			found = append(found, ends)
		}
	}
	return found
}

func (c *Cluster) obstruct(a, b scheme.NodeID) {
	for _, ends := range c.between(a, b) {
		conn := c.connections[ends]
		if conn.obstacles++; conn.obstacles == 1 {
			c.broken.Add(1)
			conn.abandon()
			conn.opening.Wait()
		}
	}
}

func (c *Cluster) disconnect(a, b scheme.NodeID) {
	c.nodes[a].endpoint.Disconnect(c.peer(b))
	c.nodes[b].endpoint.Disconnect(c.peer(a))
}

// clear takes one obstacle from between two nodes. After the last they connect afresh, so that no probe timer that
// backed off during the fault delays them.
func (c *Cluster) clear(a, b scheme.NodeID) {
	for i, ends := range c.between(a, b) {
		conn := c.connections[ends]
		if conn.obstacles--; conn.obstacles > 0 {
			continue
		}
		if i == 0 {
			c.disconnect(a, b) // one of them may have missed the end
		}
		var ctx context.Context
		ctx, conn.abandon = context.WithCancel(c.ctx)
		conn.opening.Add(1)
		c.tasks.Go(func() {
			defer conn.opening.Done()
			for c.reopen(ctx, ends[0], ends[1]) != nil && ctx.Err() == nil {
				select {
				case <-time.After(redialPause):
				case <-ctx.Done():
					return
				}
			}
		})
	}
}

func (c *Cluster) reopen(ctx context.Context, from, to scheme.NodeID) error {
	n := c.nodes[from]
	if !n.Reaches(to) {
		if err := n.endpoint.Connect(ctx, c.peer(to)); err != nil {
			return err
		}
	}
	if n.Role == scheme.Cell && to == c.config.Network.Core {
		return n.startReporting(ctx)
	}
	return nil
}
