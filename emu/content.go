package emu

import (
	"context"
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// contentSide is the testbed's state for media, schemes and compute.
type contentSide struct {
	mediaConfig media.Config
	library     *media.Library
	caching     scheme.Scheme
	host        *compute.Host[*media.Workspace]
}

// prepareContent encodes the media and sets the scheme up.
func (t *testbed) prepareContent(ctx context.Context, graph *topology.Topology, o *options) (err error) {
	s := t.scenario
	t.mediaConfig = media.Config{Catalogue: s.Content.Catalogue, Pool: s.Content.Pool, Quality: s.Content.Quality, Seed: s.Seed}
	t.library, err = media.NewLibrary(ctx, t.mediaConfig, func(done, total int) {
		o.report(Progress{Phase: Encoding, Done: float64(done) / float64(total)})
	})
	if err != nil {
		return err
	}
	definition, _ := scheme.Lookup(s.Scheme.Name)
	t.caching, err = definition.New(scheme.Setup{
		Network: graph.Network, Catalogue: s.Content.Catalogue, SizeOf: t.library.Size, Settings: s.Scheme.Settings, Seed: s.Seed,
	})
	if err != nil {
		return fmt.Errorf("scheme %s: %w", s.Scheme.Name, err)
	}
	return nil
}

// startNodes completes a configuration that has the sockets, and starts the cluster.
func (t *testbed) startNodes(config nodes.Config) (err error) {
	s := t.scenario
	t.host = compute.NewHost(t.clock, func() *media.Workspace {
		workspace := media.NewWorkspace(t.mediaConfig)
		warm(workspace, t.library, s.Content.Catalogue)
		return workspace
	})
	t.undo = append(t.undo, t.host.Close)
	config.Network, config.Catalogue, config.Scheme = t.fabric.Network, s.Content.Catalogue, t.caching
	config.Library, config.Host = t.library, t.host
	for _, node := range s.Nodes {
		config.ComputeQueues = append(config.ComputeQueues, node.ComputeQueue)
	}
	if t.cluster, err = nodes.Start(config); err == nil {
		t.undo = append(t.undo, t.cluster.Close)
	}
	return err
}

// describeContent runs after the audit, so it may take its time.
func (t *testbed) describeContent(context.Context, *audience, *result.Summary) error { return nil }

// warm has a workspace grow its buffers before any job is timed. A job that fails here fails again, and is reported, then.
func warm(workspace *media.Workspace, library *media.Library, catalogue content.Catalogue) {
	for _, view := range []content.Item{{Column: 1}, {Row: 1}} {
		if pairs := catalogue.Pairs(view, 2); catalogue.Contains(view) && len(pairs) > 0 {
			_, _ = workspace.Synthesise(view, library.Payload(pairs[0].Before), library.Payload(pairs[0].After))
		}
	}
	for level := 1; level < len(catalogue.Levels); level++ {
		_, _ = workspace.Transcode(content.Item{Level: level}, library.Payload(content.Item{}))
	}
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
			CachedItems: len(contents.Items), CachedBytes: contents.Size, Evictions: contents.Evictions,
			Jobs: usage.Jobs, RefusedJobs: usage.Refused, CPU: result.InMilliseconds(usage.CPU),
			Utilisation: unit.Fraction(usage.Busy) / unit.Fraction(max(elapsed, 1)) / unit.Fraction(max(node.Processors, 1)),
		})
	}
}
