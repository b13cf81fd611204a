package emu

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/costs"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// contentSide is the testbed's state for media, schemes, compute and viewers.
type contentSide struct {
	mediaConfig media.Config
	library     *media.Library
	costs       *costs.Costs // nil unless compute is calibrated
	workload    *workload.Workload
	ladder      []unit.Rate
	stations    []*station.Station
	host        *compute.Host[*media.Workspace]
	headsets    map[scheme.NodeID]*nodes.Headset
	sessions    map[scheme.NodeID]*workload.Session
}

// prepareContent encodes the media and sets the scheme up.
func (t *testbed) prepareContent(ctx context.Context, graph *topology.Topology, o *options) (err error) {
	s := t.scenario
	if s.Compute.Mode == scenario.Calibrated {
		if t.costs, err = costs.New(s); err != nil {
			return err
		}
	}
	if t.workload, err = workload.New(s); err != nil {
		return err
	}
	t.mediaConfig = media.Config{
		Catalogue: s.Content.Catalogue, Pool: s.Content.Pool, Quality: s.Content.Quality, Seed: s.Seed,
		Codec: s.Content.Codec, Source: s.Content.Source, Sizes: s.Content.Sizes,
	}
	t.library, err = media.NewLibrary(ctx, t.mediaConfig, func(done, total int) {
		o.report(Progress{Phase: Encoding, Done: float64(done) / float64(total)})
	})
	if err != nil {
		return err
	}
	t.ladder = workload.Ladder(s.Content, t.library.Size)
	definition, _ := scheme.Lookup(s.Scheme.Name)
	setup := scheme.Setup{
		Network: graph.Network, Catalogue: s.Content.Catalogue, SizeOf: t.library.Size, Settings: s.Scheme.Settings, Seed: s.Seed,
	}
	for i, node := range s.Nodes {
		graph.Network.Nodes[i].Speed = node.Speed
	}
	caching, err := definition.New(setup)
	if err != nil {
		return fmt.Errorf("scheme %s: %w", s.Scheme.Name, err)
	}
	t.stations, err = station.New(caching, setup)
	return err
}

// startNodes completes a configuration that has the sockets, and starts the cluster.
func (t *testbed) startNodes(config nodes.Config) (err error) {
	s := t.scenario
	t.host = compute.NewHost(t.clock, func() *media.Workspace {
		workspace := media.NewWorkspace(t.mediaConfig)
		t.undo = append(t.undo, func() { _ = workspace.Close() })
		if t.costs == nil {
			err = cmp.Or(err, warm(workspace, t.library, s.Content.Catalogue))
		}
		return workspace
	})
	if t.undo = append(t.undo, t.host.Close); err != nil {
		return err
	}
	config.Network, config.Catalogue, config.Stations = t.fabric.Network, s.Content.Catalogue, t.stations
	if config.Library, config.Host = t.library, t.host; t.costs != nil {
		config.Costs = t.costs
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
			if t.sessions[ue], err = t.workload.Session(t.fabric.Name(ue), t.ladder); err != nil {
				return err
			}
		}
	}
	return nil
}

// describeContent runs after the audit, so it may take its time.
func (t *testbed) describeContent(_ context.Context, crowd *audience, summary *result.Summary) error {
	s := t.scenario
	summary.Media.Codec, summary.Media.Source, summary.Media.Payload = s.Content.Codec, s.Content.Source, string(s.Content.Payload)
	if s.Content.Kind == content.Tiles {
		summary.Media.Viewport = s.Content.Viewport.Resolution.String()
	}
	if t.costs != nil {
		summary.Profile = t.costs.Label()
		summary.Basis = append(summary.Basis, "calibrated: the compute and decode stages, which MTP includes, from profile "+summary.Profile+"; no pixel work was done")
	}
	if slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Processors > 0 && n.Speed != 1 }) {
		summary.Basis = append(summary.Basis, "scaled: a job holds its processor for its CPU time divided by the node's speed")
	}
	if s.Content.Payload == scenario.Sized {
		summary.Basis = append(summary.Basis, "sized: each item is one real frame, padded with filler to content.size")
	}
	crowd.describe(summary)

	workspace := media.NewWorkspace(t.mediaConfig)
	defer workspace.Close()
	frames, err := crowd.samples.judgeItems(t.library, workspace, s.Content.Kind, &summary.Viewing)
	crowd.samples.judgeViewports(t.library, &summary.Viewing)
	if err != nil || crowd.records.folder == nil {
		return err
	}
	return saveFrames(crowd.records.folder, append(frames, crowd.samples.shown...), s.Display.SaveFrames)
}

func (t *testbed) describeNodes(elapsed time.Duration, summary *result.Summary) {
	for id, socket := range t.sockets {
		if socket == nil {
			continue
		}
		node := t.cluster.Node(scheme.NodeID(id))
		contents, usage := node.Contents(), node.Usage()
		summary.Nodes = append(summary.Nodes, result.Node{
			Name: node.Name, Role: string(node.Role),
			CachedItems: len(contents.Items), CachedBytes: contents.Size, Reads: node.Reads(), Evictions: contents.Evictions,
			Jobs: usage.Jobs, RefusedJobs: usage.Refused, CPU: result.InMilliseconds(usage.CPU),
			Utilisation: unit.Fraction(usage.Busy) / unit.Fraction(max(elapsed, 1)) / unit.Fraction(max(node.Processors, 1)),
		})
	}
}
