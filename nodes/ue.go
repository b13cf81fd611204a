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
	"github.com/vremu/vremu/nodes/station"
)

var errWrongPayload = errors.New("the payload is not what was asked for")

// ErrNoBase ends the request for an enhancement whose base was not delivered.
var ErrNoBase = station.ErrNoBase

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
	// ComputeCodec is the part of ComputeCPU that went to decoding and encoding.
	ComputeCodec compute.CodecCPU
	// Decoding holds the UE's own jobs for the picture that are not in Jobs.
	Decoding []compute.Job
}

// Watch has a UE get an item and decode it. Ending ctx abandons the request, upstream too.
func (n *Node) Watch(ctx context.Context, wish Wish) (Delivery, error) {
	r := n.request(wish)
	answer, got, err := n.serve(ctx, r, wholeBody)
	defer answer.leave()
	if err != nil {
		return Delivery{}, err
	}
	data := got.data
	filler := n.cluster.config.Costs != nil && slices.ContainsFunc(got.trace.Jobs, func(job station.Job) bool { return job.Op == scheme.OpSynthesise })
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

	got.trace.Ready = got.senderReady(ctx)
	delivery := NewDelivery(wish.Due, r, new(r.Decode(got.received(), decoding)))
	delivery.Payload, delivery.Decoding = data, []compute.Job{decoding}
	return delivery, nil
}

func (n *Node) request(wish Wish) *station.Request {
	return &station.Request{Request: scheme.Request{UE: n.id, Cell: wish.Cell, Item: wish.Item, Tiles: wish.Tiles, Pose: wish.Pose}}
}

// NewDelivery describes the picture that a request has led to, on any engine. It has no Payload or Decoding.
func NewDelivery(due time.Duration, r *station.Request, picture *station.Picture) Delivery {
	delivery := Delivery{
		Timeline: Timeline{
			Due: due, Arrived: r.Arrived, Planned: picture.Planned, Ready: picture.Ready, Received: picture.Received,
			Decoded: picture.Decoded, Jobs: timings(picture.Jobs),
		},
		Size: picture.Size, Sources: picture.Sources, Shared: picture.Shared, Fallbacks: r.Fallbacks,
		ComputeCPU: picture.CPU, ComputeCodec: picture.Codec, DecodeCPU: picture.DecodeCPU,
	}
	if len(picture.Jobs) > 0 {
		last := &picture.Jobs[len(picture.Jobs)-1]
		delivery.Op, delivery.ComputedAt, delivery.Distance = last.Op, last.Node, last.Distance
	}
	return delivery
}

func timings(jobs []station.Job) []compute.Job {
	return wire.Each(jobs, func(job station.Job) compute.Job {
		return compute.Job{Queued: job.Queued, Started: job.Started, Done: job.Done, Cost: job.Cost}
	})
}

func clonePicture(picture *image.YCbCr) *image.YCbCr {
	clone := *picture
	clone.Y, clone.Cb, clone.Cr = slices.Clone(picture.Y), slices.Clone(picture.Cb), slices.Clone(picture.Cr)
	return &clone
}
