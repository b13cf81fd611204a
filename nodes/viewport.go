package nodes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/wire"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/station"
)

// viewport is one pose's picture on its way into a frame at the UE.
type viewport struct {
	node  *Node
	wish  Wish
	frame *media.Frame // nil in a calibrated run

	mu       sync.Mutex
	assembly *station.Assembly
	jobs     []compute.Job // that the UE has finished
}

// fill asks for the tiles, and again for those whose source failed, until the frame is whole.
func (v *viewport) fill(ctx context.Context) (Delivery, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := v.node.request(v.wish)
	v.assembly = station.NewAssembly(r)
	for {
		p, err := v.node.openParts(ctx, r)
		if err != nil {
			return Delivery{}, err
		}
		if err := v.take(ctx, p, r.Tiles); err != nil {
			return Delivery{}, err
		}
		switch next, err := v.assembly.Next(); next {
		case station.Follow:
			return v.delivery(r), nil
		case station.GiveUp:
			return Delivery{}, err
		}
	}
}

func (v *viewport) delivery(r *station.Request) Delivery {
	delivery := NewDelivery(v.wish.Due, r, &v.assembly.Picture)
	delivery.Decoding = v.jobs
	if delivery.Op != "" && delivery.ComputedAt == r.UE {
		drawing := delivery.Jobs[len(delivery.Jobs)-1]
		delivery.Decoding = slices.DeleteFunc(v.jobs, func(job compute.Job) bool { return job.Queued == drawing.Queued && job.Done == drawing.Done })
	}
	return delivery
}

// take runs the UE's jobs on one attempt's parts.
func (v *viewport) take(ctx context.Context, p *parts, asked []content.Item) error {
	var jobs errgroup.Group
	defer func() { _ = jobs.Wait() }()
	payloads := map[content.Item][]byte{}
	for range p.plan {
		message := <-p.results
		part := p.plan[message.Index]
		tiles := wire.Each(part.Tiles, func(index int) content.Item { return asked[index] })
		got := body{head: head{trace: message.Trace.Trace}, data: message.Payload, filledAt: v.node.now()}
		var err error
		v.mu.Lock()
		switch {
		case message.Error != "":
			err = cmp.Or(ctx.Err(), errors.New(message.Error))
		case message.Failure != nil:
			err = v.assembly.Fail(tiles, message.Failure.Err(), v.node.network())
		case part.Rendered:
			jobs.Go(func() error { return v.compose(ctx, &got, tiles) })
		default:
			v.assembly.Hold(station.Tile{Item: tiles[0], Body: got.received()})
			payloads[tiles[0]] = got.data
		}
		v.mu.Unlock()
		if err != nil {
			return err
		}
	}
	return cmp.Or(v.draw(ctx, payloads), jobs.Wait())
}

func (v *viewport) compose(ctx context.Context, part *body, tiles []content.Item) error {
	n, pose := v.node, v.wish.Pose
	if v.frame != nil && !n.cluster.config.Library.ShowsPart(part.data, tiles, pose) {
		return errWrongPayload
	}
	job, err := n.runJob(ctx, func(costs Costs) time.Duration { return costs.Compose(pose, tiles) },
		func(workspace *media.Workspace) error { return workspace.Compose(v.frame, part.data) })
	if err != nil {
		return fmt.Errorf("composing at the UE: %w", err)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.assembly.Composed(part.received(), job)
	v.jobs = append(v.jobs, job)
	return nil
}

// draw renders the plain tiles, if there are any.
func (v *viewport) draw(ctx context.Context, payloads map[content.Item][]byte) error {
	v.mu.Lock()
	held := v.assembly.ToDraw()
	v.mu.Unlock()
	if len(held) == 0 {
		return nil
	}
	n, tiles := v.node, station.Items(held)
	slices.SortFunc(tiles, content.Item.Compare)
	for _, tile := range tiles {
		if !n.cluster.config.Library.Shows(payloads[tile], tile) {
			return errWrongPayload
		}
	}
	inputs := wire.Each(tiles, func(tile content.Item) []byte { return payloads[tile] })
	job, err := n.runJob(ctx, func(costs Costs) time.Duration { return costs.Draw(v.wish.Pose, tiles) },
		func(workspace *media.Workspace) error { return workspace.Draw(v.frame, inputs) })
	if err != nil {
		return fmt.Errorf("rendering at the UE: %w", err)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.assembly.Drawn(held, job)
	v.jobs = append(v.jobs, job)
	return nil
}
