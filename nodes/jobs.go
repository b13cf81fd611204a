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
	n.notify((*station.Station).JobArrived)
	job, err = n.runJob(ctx, func(costs Costs) time.Duration {
		// With no pixel work, a rung is the library's own, and anything else is filler of the calibrated size.
		output = n.cluster.config.Library.Payload(step.Item)
		if step.Op != scheme.OpTranscode {
			output = make([]byte, station.ResultSize(&step, unit.Size(len(output)), costs))
		}
		return costs.Step(step)
	}, func(workspace *media.Workspace) (err error) {
		switch step.Op {
		case scheme.OpSynthesise:
			output, err = workspace.Synthesise(step.Item, inputs[0].data, inputs[1].data)
		case scheme.OpTranscode:
			output, err = workspace.Transcode(step.Item, inputs[0].data)
		default:
			output, err = workspace.Render(step.Pose, wire.Each(inputs, func(input body) []byte { return input.data }))
		}
		return err
	})
	if err != nil && job.Done != 0 {
		job.Cost = 0 // the work failed
	} else if err != nil && n.state != nil {
		// A job that has begun holds its processor to the end, though nobody waits for it.
		_ = n.cluster.config.Clock.SleepUntil(n.cluster.ctx, job.Started+job.Cost) // it fails only when the run is over
	}
	n.notify(func(s *station.Station) { s.JobLeft(step.Op, job.Cost) })
	return output, job, err
}
