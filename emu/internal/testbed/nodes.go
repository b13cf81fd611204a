package testbed

import (
	"cmp"
	"time"

	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// StartNodes completes a configuration that has the sockets, and starts the cluster.
func (t *Testbed) StartNodes(config nodes.Config) (err error) {
	s := t.Scenario
	t.Host = compute.NewHost(t.Clock, func() *media.Workspace {
		workspace := media.NewWorkspace(t.Run.Media)
		t.OnClose(func() { _ = workspace.Close() })
		if !t.Calibrated() {
			err = cmp.Or(err, warm(workspace, t.Run.Library, s.Content.Catalogue))
		}
		return workspace
	})
	t.OnClose(t.Host.Close)
	if err != nil {
		return err
	}
	config.Network, config.Catalogue, config.Stations = t.Fabric.Network, s.Content.Catalogue, t.Run.Stations
	config.Library, config.Host = t.Run.Library, t.Host
	if t.Calibrated() {
		config.Costs = t.Run.Costs
	}
	for _, node := range s.Nodes {
		config.ComputeQueues = append(config.ComputeQueues, node.ComputeQueue)
	}
	if t.Cluster, err = nodes.Start(config); err != nil {
		return err
	}
	t.OnClose(t.Cluster.Close)
	return nil
}

// CountNodes returns a function that writes what the nodes hold, and what they have done in the time elapsed since now.
func (t *Testbed) CountNodes() (describe func(elapsed time.Duration, summary *result.Summary)) {
	type counts struct {
		node      *nodes.Node
		usage     compute.Usage
		served    nodes.Served
		evictions int
	}
	var atStart []counts
	for id, socket := range t.Sockets {
		if socket != nil {
			node := t.Cluster.Node(scheme.NodeID(id))
			atStart = append(atStart, counts{node, node.Usage(), node.Served(), node.Contents().Evictions})
		}
	}
	return func(elapsed time.Duration, summary *result.Summary) {
		for _, before := range atStart {
			contents, usage, served := before.node.Contents(), before.node.Usage(), before.node.Served()
			contents.Evictions -= before.evictions
			usage.Jobs -= before.usage.Jobs
			usage.Refused -= before.usage.Refused
			usage.CPU -= before.usage.CPU
			usage.Busy -= before.usage.Busy
			served.Reads -= before.served.Reads
			served.Background -= before.served.Background
			served.DroppedBackground -= before.served.DroppedBackground
			summary.Nodes = append(summary.Nodes, recorder.Node(before.node.Node, contents, usage, served, elapsed))
		}
	}
}

// Calibrated reports whether processors are held instead of worked.
func (t *Testbed) Calibrated() bool { return t.Scenario.Compute.Mode == scenario.Calibrated }
