package nodes

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

// Wish is a UE's request.
type Wish struct {
	Item content.Item
	Cell scheme.NodeID
	// Due is when its pose was due to be sampled, on the packet clock.
	Due time.Duration
	// Inspect, if set, is given a copy of the picture once the timed work is over.
	Inspect func(*image.YCbCr)
}

// Delivery is a picture that a UE has decoded.
type Delivery struct {
	Timeline
	Size unit.Size
	// Sources holds the nodes whose caches, or whose library, were read.
	Sources []scheme.NodeID
	// Op and ComputedAt give the last computation. Op is empty if there was none.
	Op         scheme.Operation
	ComputedAt scheme.NodeID
	Shared     bool
	Fallbacks  int
	// ComputeCPU and DecodeCPU are thread CPU time.
	ComputeCPU, DecodeCPU time.Duration
}

// Watch has a UE get an item and decode it. Ending ctx abandons the request, upstream too.
func (n *Node) Watch(ctx context.Context, wish Wish) (Delivery, error) {
	answer, h, err := n.serve(ctx, request{Ask: wire.Ask{UE: n.id, Cell: wish.Cell}, item: wish.Item})
	if err != nil {
		return Delivery{}, err
	}
	defer answer.leave()
	data, received, err := answer.beyond(ctx, h.size-1)
	if err != nil {
		return Delivery{}, err
	}
	if !n.cluster.config.Library.Shows(data, wish.Item) {
		return Delivery{}, errors.New("the payload is not the item that was asked for")
	}
	var picture *image.YCbCr
	decoding, err := n.processors.Run(ctx, func(workspace *media.Workspace) error {
		decoded, err := workspace.Decode(data)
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

	trace := h.trace
	delivery := Delivery{
		Timeline: Timeline{
			Due: wish.Due, Arrived: trace.Arrived, Planned: trace.Planned, Ready: h.senderReady(ctx),
			Received: received, Decoded: decoding.Done, jobs: trace.Jobs,
		},
		Size: unit.Size(len(data)), Sources: trace.Sources, Shared: trace.Shared, Fallbacks: trace.Fallbacks,
		ComputeCPU: trace.CPU, DecodeCPU: decoding.CPU,
	}
	for _, job := range trace.Jobs {
		delivery.Op, delivery.ComputedAt = job.Op, job.Node
		if job.Node == n.id {
			delivery.Received = min(delivery.Received, job.Queued)
		}
	}
	return delivery, nil
}

func clonePicture(picture *image.YCbCr) *image.YCbCr {
	clone := *picture
	clone.Y, clone.Cb, clone.Cr = slices.Clone(picture.Y), slices.Clone(picture.Cb), slices.Clone(picture.Cr)
	return &clone
}
