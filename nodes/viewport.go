package nodes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// viewport is one pose's picture on its way into a frame at the UE.
type viewport struct {
	node  *Node
	wish  Wish
	frame *media.Frame // nil in a calibrated run

	mu sync.Mutex
	// last is the part that was finished last, which decides the stages. The sums are over all parts.
	last                  Delivery
	sources               []scheme.NodeID
	size                  unit.Size
	computeCPU, decodeCPU time.Duration
	shared                bool
}

// fill asks for the tiles, and again for those whose source failed, until the frame is whole.
func (v *viewport) fill(ctx context.Context) (Delivery, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := request{item: v.wish.Item, Ask: wire.Ask{
		UE: v.node.id, Cell: v.wish.Cell, Tiles: wire.Each(v.wish.Tiles, wire.FromItem), Pose: wire.FromPose(v.wish.Pose),
	}}
	var arrived time.Duration
	for attempt, fallbacks := 0, 0; attempt < station.MaxAttempts; attempt++ {
		p, err := v.node.openParts(ctx, r)
		if err != nil {
			return Delivery{}, err
		}
		arrived, fallbacks = cmp.Or(arrived, p.arrived), fallbacks+p.fallbacks
		if err := v.take(ctx, p, &r); err != nil {
			return Delivery{}, err
		}
		if len(r.Tiles) == 0 {
			d := v.last
			d.Arrived, d.Fallbacks, d.Sources, d.Shared = arrived, attempt+fallbacks, v.sources, v.shared
			d.Size, d.ComputeCPU, d.DecodeCPU = v.size, v.computeCPU, v.decodeCPU
			return d, nil
		}
	}
	return Delivery{}, fmt.Errorf("%d plans failed", station.MaxAttempts)
}

// take composes rendered parts as they come, and then renders the plain tiles. It leaves in r what is still missing.
func (v *viewport) take(ctx context.Context, p *parts, r *request) error {
	var composing errgroup.Group
	defer func() { _ = composing.Wait() }()
	plain := map[content.Item]body{}
	failed := map[content.Item]bool{} // by base
	for range p.plan {
		message := <-p.results
		part := p.plan[message.Index]
		tiles := wire.Each(part.Tiles, func(index int) content.Item { return r.Tiles[index].Content() })
		got := body{head: head{trace: message.Trace}, data: message.Payload, filledAt: v.node.now()}
		switch {
		case message.Error != "":
			return cmp.Or(ctx.Err(), errors.New(message.Error))
		case message.Failure != nil:
			if err := v.node.noteFailure(r, message.Failure); err != nil {
				return err
			}
			for _, tile := range tiles {
				failed[baseOf(tile)] = true
			}
		case part.Rendered:
			composing.Go(func() error { return v.compose(ctx, got, tiles) })
		default:
			plain[tiles[0]] = got
		}
	}
	maps.DeleteFunc(plain, func(tile content.Item, _ body) bool { return failed[baseOf(tile)] })
	r.Tiles = slices.DeleteFunc(slices.Clone(r.Tiles), func(tile wire.Item) bool { return !failed[baseOf(tile.Content())] })
	if len(plain) > 0 {
		composing.Go(func() error { return v.draw(ctx, plain) })
	}
	return composing.Wait()
}

func baseOf(tile content.Item) content.Item {
	tile.Level = 0
	return tile
}

func (v *viewport) compose(ctx context.Context, part body, tiles []content.Item) error {
	n, pose := v.node, v.wish.Pose
	if v.frame != nil && !n.cluster.config.Library.ShowsPart(part.data, tiles, pose) {
		return errWrongPayload
	}
	job, err := n.runJob(ctx, func(costs Costs) time.Duration { return costs.Compose(pose, tiles) },
		func(workspace *media.Workspace) error { return workspace.Compose(v.frame, part.data) })
	if err != nil {
		return fmt.Errorf("composing at the UE: %w", err)
	}
	delivery := n.delivered(v.wish.Due, part.trace, part.filledAt, job.Done)
	delivery.Size, delivery.DecodeCPU = unit.Size(len(part.data)), job.CPU
	v.add(delivery)
	return nil
}

func (v *viewport) draw(ctx context.Context, plain map[content.Item]body) error {
	n, tiles := v.node, slices.SortedFunc(maps.Keys(plain), content.Item.Compare)
	var inputs []body
	var size unit.Size
	for _, tile := range tiles {
		if !n.cluster.config.Library.Shows(plain[tile].data, tile) {
			return errWrongPayload
		}
		inputs, size = append(inputs, plain[tile]), size+unit.Size(len(plain[tile].data))
	}
	job, err := n.runJob(ctx, func(costs Costs) time.Duration { return costs.Draw(v.wish.Pose, tiles) },
		func(workspace *media.Workspace) error { return workspace.Draw(v.frame, payloadsOf(inputs)) })
	if err != nil {
		return fmt.Errorf("rendering at the UE: %w", err)
	}
	delivery := n.delivered(v.wish.Due, afterJob(inputs, n.id, scheme.OpRender, job).trace, job.Queued, job.Done)
	delivery.Size = size
	v.add(delivery)
	return nil
}

func (v *viewport) add(part Delivery) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if part.Decoded > v.last.Decoded {
		v.last = part
	}
	v.sources = append(v.sources, part.Sources...)
	v.size += part.Size
	v.computeCPU += part.ComputeCPU
	v.decodeCPU += part.DecodeCPU
	v.shared = v.shared || part.Shared
}
