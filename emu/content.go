package emu

import (
	"cmp"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/internal/prepared"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// contentSide is the testbed's state for media, schemes, compute and viewers.
type contentSide struct {
	*prepared.Run
	host     *compute.Host[*media.Workspace]
	headsets map[scheme.NodeID]*nodes.Headset
	sessions map[scheme.NodeID]*workload.Session
}

// startNodes completes a configuration that has the sockets, and starts the cluster.
func (t *testbed) startNodes(config nodes.Config) (err error) {
	s := t.scenario
	t.host = compute.NewHost(t.clock, func() *media.Workspace {
		workspace := media.NewWorkspace(t.Media)
		t.undo = append(t.undo, func() { _ = workspace.Close() })
		if !t.calibrated() {
			err = cmp.Or(err, warm(workspace, t.Library, s.Content.Catalogue))
		}
		return workspace
	})
	if t.undo = append(t.undo, t.host.Close); err != nil {
		return err
	}
	config.Network, config.Catalogue, config.Stations = t.fabric.Network, s.Content.Catalogue, t.Stations
	if config.Library, config.Host = t.Library, t.host; t.calibrated() {
		config.Costs = t.Costs
	}
	for _, node := range s.Nodes {
		config.ComputeQueues = append(config.ComputeQueues, node.ComputeQueue)
	}
	if t.cluster, err = nodes.Start(config); err != nil {
		return err
	}
	t.undo = append(t.undo, t.cluster.Close)

	t.headsets, t.sessions = map[scheme.NodeID]*nodes.Headset{}, map[scheme.NodeID]*workload.Session{}
	for _, ue := range t.fabric.UEs {
		if s.Content.Kind == content.Tiles {
			t.headsets[ue] = t.cluster.Node(ue).NewHeadset()
		}
		if s.Workload.Arrivals == scenario.Player {
			if t.sessions[ue], err = t.Workload.Session(t.fabric.Name(ue), t.Setup.Ladder); err != nil {
				return err
			}
		}
	}
	return nil
}

// describeContent runs after the audit, so it may take its time.
func (t *testbed) describeContent(crowd *audience, summary *result.Summary) {
	s := t.scenario
	crowd.describe(summary)

	workspace := media.NewWorkspace(t.Media)
	defer workspace.Close()
	frames, err := crowd.samples.judgeItems(t.Library, workspace, s.Content.Kind, &summary.Viewing)
	crowd.samples.judgeViewports(t.Library, &summary.Viewing)
	if err == nil && crowd.records.folder != nil {
		err = saveFrames(crowd.records.folder, append(frames, crowd.samples.shown...), s.Display.SaveFrames)
	}
	// What was measured still stands.
	if err != nil {
		summary.Notes = append(summary.Notes, "pictures could not all be judged or saved: "+err.Error())
	}
}

func (t *testbed) describeNodes(elapsed time.Duration, summary *result.Summary) {
	for id, socket := range t.sockets {
		if socket == nil {
			continue
		}
		node := t.cluster.Node(scheme.NodeID(id))
		summary.Nodes = append(summary.Nodes, account.Node(node.Node, node.Contents(), node.Usage(), node.Served(), elapsed))
	}
}

func (t *testbed) calibrated() bool { return t.scenario.Compute.Mode == scenario.Calibrated }
