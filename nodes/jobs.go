package nodes

import (
	"context"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Costs gives calibrated CPU times, for runs in which processors are held instead of worked.
type Costs interface {
	// Step is the time of a step that computes, and PartSize the size of what a rendering step makes.
	Step(step scheme.Step) time.Duration
	PartSize(pose content.Pose, tiles []content.Item) unit.Size
	SynthesisedSize(view content.Item, original unit.Size) unit.Size
	// Decode, Compose and Draw are a UE's times: for an item, for a rendered part, and to render tiles itself.
	Decode(item content.Item) time.Duration
	Compose(pose content.Pose, tiles []content.Item) time.Duration
	Draw(pose content.Pose, tiles []content.Item) time.Duration
}

// runJob has the node's processors do the work, or hold for its calibrated time.
func (n *Node) runJob(ctx context.Context, cost func(Costs) time.Duration, work func(*media.Workspace) error) (compute.Job, error) {
	if costs := n.cluster.config.Costs; costs != nil {
		return n.processors.Hold(ctx, cost(costs))
	}
	return n.processors.Run(ctx, work)
}

// produce computes a step's result, and keeps the node's agent informed of the load.
func (n *Node) produce(ctx context.Context, step scheme.Step, inputs []body) (output []byte, job compute.Job, err error) {
	n.tell((*station.Station).JobArrived)
	job, err = n.runJob(ctx, func(costs Costs) time.Duration {
		// With no pixel work, a rung is the library's own, and anything else is filler of the calibrated size.
		switch output = n.cluster.config.Library.Payload(step.Item); step.Op {
		case scheme.OpRender:
			output = make([]byte, max(1, costs.PartSize(step.Pose, step.Tiles())))
		case scheme.OpSynthesise:
			output = make([]byte, max(1, costs.SynthesisedSize(step.Item, unit.Size(len(output)))))
		}
		return costs.Step(step)
	}, func(workspace *media.Workspace) (err error) {
		switch step.Op {
		case scheme.OpSynthesise:
			output, err = workspace.Synthesise(step.Item, inputs[0].data, inputs[1].data)
		case scheme.OpTranscode:
			output, err = workspace.Transcode(step.Item, inputs[0].data)
		default:
			output, err = workspace.Render(step.Pose, payloadsOf(inputs))
		}
		return err
	})
	if err != nil {
		job.Cost = 0
	}
	n.tell(func(s *station.Station) { s.JobLeft(step.Op, job.Cost) })
	return output, job, err
}

func payloadsOf(bodies []body) [][]byte {
	return wire.Each(bodies, func(b body) []byte { return b.data })
}
