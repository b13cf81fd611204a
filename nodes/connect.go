package nodes

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/nodes/internal/h3"
	"github.com/vremu/vremu/nodes/scheme"
)

// maxHandshakes stays below the 32 connections that quic-go lets wait to be accepted.
const maxHandshakes = 24

// Connect opens every connection that a plan can use, so that no request pays for a handshake: each UE's to the
// cells listed for it, and the core's and each cell's to every other server. It returns once every cell
// is reporting to the core.
func (c *Cluster) Connect(ctx context.Context, cellsOf map[scheme.NodeID][]scheme.NodeID) error {
	network := c.config.Network
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(maxHandshakes)
	c.connections = map[[2]scheme.NodeID]*connection{}
	open := func(from, to scheme.NodeID) {
		c.connections[[2]scheme.NodeID{from, to}] = &connection{abandon: func() {}}
		group.Go(func() error {
			if err := c.nodes[from].endpoint.Connect(groupCtx, c.peer(to)); err != nil {
				return fmt.Errorf("%s cannot connect to %s: %w", network.Nodes[from].Name, network.Nodes[to].Name, err)
			}
			return nil
		})
	}
	caches := append([]scheme.NodeID{network.Core}, network.Cells...)
	for _, from := range caches {
		for _, to := range append([]scheme.NodeID{network.Origin}, caches...) {
			if from != to {
				open(from, to)
			}
		}
	}
	for ue, cells := range cellsOf {
		for _, cell := range cells {
			open(ue, cell)
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}

	var reporting errgroup.Group
	for _, cell := range network.Cells {
		reporting.Go(func() error { return c.nodes[cell].startReporting(ctx) })
	}
	return reporting.Wait()
}

func (c *Cluster) peer(id scheme.NodeID) h3.Peer {
	return h3.Peer{Name: c.config.Network.Nodes[id].Name, Addr: c.config.Sockets[id].LocalAddr()}
}
