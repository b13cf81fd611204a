package nodes

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

var errWrongPayload = errors.New("the payload is not what was asked for")

// ErrNoBase ends the request for an enhancement whose base was not delivered.
var ErrNoBase = errors.New("the enhancement came, but its base did not")

// Wish is a UE's request.
type Wish struct {
	Item content.Item
	// Tiles and Pose are set for a viewport, which a [Headset] watches.
	Tiles []content.Item
	Pose  content.Pose
	Cell  scheme.NodeID
	// Due is when its pose was due to be sampled, on the packet clock.
	Due time.Duration
	// Base is set for an enhancement that is asked for by itself. It waits for the payload of the tile's base.
	Base func(context.Context) ([]byte, error)
	// Inspect, if set, is given a copy of the picture once the timed work is over.
	Inspect func(*image.YCbCr)
}

// Delivery is a picture that a UE has decoded.
type Delivery struct {
	Timeline
	Size unit.Size
	// Sources holds, for each item that was read, the node that held it.
	Sources []scheme.NodeID
	// Op and ComputedAt give the last computation. Op is empty if there was none.
	Op         scheme.Operation
	ComputedAt scheme.NodeID
	// Distance is that between the references of a synthesis.
	Distance int
	// Payload is an item as it arrived. It is read-only, and nil for a viewport.
	Payload   []byte
	Shared    bool
	Fallbacks int
	// ComputeCPU and DecodeCPU are thread CPU time.
	ComputeCPU, DecodeCPU time.Duration
}

// Watch has a UE get an item and decode it. Ending ctx abandons the request, upstream too.
func (n *Node) Watch(ctx context.Context, wish Wish) (Delivery, error) {
	got, leave, err := n.download(ctx, request{Ask: wire.Ask{UE: n.id, Cell: wish.Cell}, item: wish.Item})
	if err != nil {
		return Delivery{}, err
	}
	defer leave()
	h, data, received := got.head, got.data, got.filledAt
	filler := n.cluster.config.Costs != nil && slices.ContainsFunc(h.trace.Jobs, func(job wire.Job) bool { return job.Op == scheme.OpSynthesise })
	if !filler && !n.cluster.config.Library.Shows(data, wish.Item) {
		return Delivery{}, errWrongPayload
	}
	decode := (*media.Workspace).Decode
	if wish.Base != nil {
		base, err := wish.Base(ctx)
		if err != nil {
			return Delivery{}, err
		}
		decode = func(workspace *media.Workspace, enhancement []byte) (*image.YCbCr, error) {
			return workspace.Enhance(base, enhancement)
		}
	}
	var picture *image.YCbCr
	decoding, err := n.runJob(ctx, func(costs Costs) time.Duration { return costs.Decode(wish.Item) }, func(workspace *media.Workspace) error {
		decoded, err := decode(workspace, data)
		if err == nil && wish.Inspect != nil {
			picture = clonePicture(decoded)
		}
		return err
	})
	if err != nil {
		return Delivery{}, fmt.Errorf("decoding at the UE: %w", err)
	}
	if picture != nil {
		wish.Inspect(picture)
	}

	h.trace.Ready = h.senderReady(ctx)
	delivery := n.delivered(wish.Due, h.trace, received, decoding.Done)
	delivery.Size, delivery.Payload, delivery.DecodeCPU = unit.Size(len(data)), data, decoding.CPU
	return delivery, nil
}

// download gets a whole body, and asks again if one breaks off. The caller must call leave.
func (n *Node) download(ctx context.Context, r request) (_ body, leave func(), _ error) {
	for fallbacks := 0; ; fallbacks++ {
		answer, h, err := n.serve(ctx, r)
		if err != nil {
			return body{}, nil, err
		}
		got := body{head: h}
		if got.data, got.filledAt, err = answer.atLeast(ctx, h.size); err == nil {
			got.trace.Fallbacks += fallbacks
			return got, answer.leave, nil
		}
		answer.leave()
		if err := n.fallBack(&r, err); err != nil {
			return body{}, nil, err
		}
	}
}

func (n *Node) delivered(due time.Duration, trace wire.Trace, received, decoded time.Duration) Delivery {
	delivery := Delivery{
		Timeline: Timeline{
			Due: due, Arrived: trace.Arrived, Planned: trace.Planned, Ready: trace.Ready, Received: received, Decoded: decoded,
		},
		Sources: trace.Sources, Shared: trace.Shared, Fallbacks: trace.Fallbacks, ComputeCPU: trace.CPU,
	}
	for _, job := range trace.Jobs {
		delivery.Jobs = append(delivery.Jobs, compute.Job{Queued: job.Queued, Started: job.Started, Done: job.Done})
		delivery.Op, delivery.ComputedAt, delivery.Distance = job.Op, job.Node, job.Distance
		if job.Node == n.id {
			delivery.Received = min(delivery.Received, job.Queued)
		}
	}
	return delivery
}

func clonePicture(picture *image.YCbCr) *image.YCbCr {
	clone := *picture
	clone.Y, clone.Cb, clone.Cr = slices.Clone(picture.Y), slices.Clone(picture.Cb), slices.Clone(picture.Cr)
	return &clone
}
