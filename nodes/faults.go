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
	// faults counts those that keep it closed.
	faults int
	// abandon ends the attempts to open it again, and opening waits for that.
	abandon context.CancelFunc
	opening sync.WaitGroup
	// dialled is closed when the latest of them has succeeded or been abandoned. It is nil before any.
	dialled atomic.Pointer[chan struct{}]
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
		c.background.resume(c.ctx, id)
		n.endpoint.Resume()
		c.removeFault(id, peers...)
		return
	}
	c.background.suspend(id)
	for _, peer := range peers {
		c.addFault(id, peer)
	}
	n.endpoint.Suspend()
}

// SetCutOff has two servers give up their connections to each other, or ends that.
func (c *Cluster) SetCutOff(a, b scheme.NodeID, cutOff bool) {
	if cutOff {
		c.addFault(a, b)
		c.disconnect(a, b)
	} else {
		c.removeFault(a, b)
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

func (c *Cluster) addFault(a, b scheme.NodeID) {
	for _, ends := range c.between(a, b) {
		conn := c.connections[ends]
		conn.faults++
		if conn.faults == 1 {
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

// removeFault takes one fault from between a node and each of some peers. After the last they connect afresh, so that no
// probe timer that backed off during the fault delays them.
func (c *Cluster) removeFault(id scheme.NodeID, peers ...scheme.NodeID) {
	var reopenings []func()
	for _, peer := range peers {
		for i, ends := range c.between(id, peer) {
			conn := c.connections[ends]
			conn.faults--
			if conn.faults > 0 {
				continue
			}
			if i == 0 {
				c.disconnect(id, peer) // one of them may have missed the end
			}
			var ctx context.Context
			ctx, conn.abandon = context.WithCancel(c.ctx)
			dialled := make(chan struct{})
			conn.dialled.Store(&dialled)
			conn.opening.Add(1)
			reopenings = append(reopenings, func() {
				defer conn.opening.Done()
				c.nodes[ends[0]].reopen(ctx, ends[1], dialled)
			})
		}
	}
	// None starts before all are announced, or a request might get through one and find the next closed.
	for _, reopen := range reopenings {
		c.tasks.Go(reopen)
	}
}

func (n *Node) reopen(ctx context.Context, to scheme.NodeID, dialled chan<- struct{}) {
	for n.endpoint.Dial(ctx, n.cluster.peer(to)) != nil && ctx.Err() == nil {
		select {
		case <-time.After(redialPause):
		case <-ctx.Done():
		}
	}
	close(dialled)
	if n.Role == scheme.Cell && to == n.network().Core && ctx.Err() == nil {
		_ = n.startReporting(ctx) // only the next fault makes it fail, and the end of that starts it again
	}
}

// awaitConnection waits for a handshake with a peer, if one is under way.
func (n *Node) awaitConnection(ctx context.Context, peer scheme.NodeID) {
	if conn := n.cluster.connections[[2]scheme.NodeID{n.id, peer}]; conn != nil {
		if dialled := conn.dialled.Load(); dialled != nil {
			select {
			case <-*dialled:
			case <-ctx.Done():
			}
		}
	}
}
