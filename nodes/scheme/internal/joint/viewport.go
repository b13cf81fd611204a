package joint

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// rendering is one way to make a viewport. queued is the part of its delay that is spent waiting for a processor.
type rendering struct {
	parts         []scheme.Step
	delay, queued time.Duration
}

// renderWhole has the cell render tiles that reach it after a wait, or the UE if that is quicker.
func (r *router) renderWhole(request scheme.Request, tiles []scheme.Step, wait time.Duration) rendering {
	var raw unit.Size
	for _, tile := range request.Tiles {
		raw += r.SizeOf(tile)
	}
	step := scheme.Render(request.UE, request, tiles...)
	atUE, _, _ := r.job(step)
	atUE += r.radioTime(request.UE, request.Cell, raw)

	step.Node = request.Cell
	atCell, queued, able := r.job(step)
	atCell += r.radioTime(request.UE, request.Cell, r.PartSize(request.Pose, request.Tiles))
	if able && atCell <= atUE {
		return rendering{[]scheme.Step{step}, wait + atCell, queued}
	}
	if !able {
		queued = atUE // so that a cell asks whether another node can
	}
	return rendering{tiles, wait + atUE, queued}
}

// renderElsewhere returns the quickest rendering by one other node that holds every tile.
func (r *router) renderElsewhere(request scheme.Request) (best rendering, found bool) {
	size := r.PartSize(request.Pose, request.Tiles)
	holders := slices.Clone(r.known.Holders(request.Tiles[0]))
	for _, tile := range request.Tiles[1:] {
		others := r.known.Holders(tile)
		holders = slices.DeleteFunc(holders, func(node scheme.NodeID) bool {
			_, holds := slices.BinarySearch(others, node)
			return !holds
		})
	}
	if len(holders) == 0 {
		return best, false
	}
	step, site := scheme.Render(request.Cell, request, generic.Reads(request.Cell, request.Tiles)...), request.Cell
	first, _ := slices.BinarySearch(holders, request.Cell)
	for i := range holders {
		step.Node = holders[(first+i)%len(holders)]
		work, _, able := r.job(step)
		if delay := work + r.delayToCell(request.Cell, step.Node, size); able && step.Node != request.Cell && (!found || delay < best.delay) {
			site, best.delay, found = step.Node, delay, true
		}
	}
	best.parts = []scheme.Step{scheme.Render(site, request, generic.Reads(site, request.Tiles)...).To(request.Cell)}
	best.delay += r.radioTime(request.UE, request.Cell, size)
	return best, found
}

// planViewport has the tiles gathered at the cell, unless a node that holds them all would render sooner.
func (c *controller) planViewport(request scheme.Request) []scheme.Step {
	tiles, wait := make([]scheme.Step, len(request.Tiles)), time.Duration(0)
	for i, tile := range request.Tiles {
		if holder, delay, found := c.nearest(request.Cell, tile); found {
			tiles[i] = scheme.Read(holder, tile).To(request.Cell)
			wait = max(wait, delay)
		}
	}
	if !slices.ContainsFunc(tiles, func(step scheme.Step) bool { return step.Op == "" }) {
		if other, found := c.renderElsewhere(request); found && other.delay < c.renderWhole(request, tiles, wait).delay {
			return other.parts
		}
	}
	for i, tile := range request.Tiles {
		tiles[i] = c.bring(request.Cell, tile, request.Attempt > 0)
	}
	return c.renderWhole(request, tiles, wait).parts
}

// placeOf returns the item that a request looks straight at.
func placeOf(catalogue content.Catalogue, request scheme.Request) content.Item {
	place := request.Item
	if request.Tiles != nil {
		within := func(share content.Degrees, count int) int {
			return min(max(int(float64(share)*float64(count)), 0), count-1)
		}
		place.Row = within((90-request.Pose.Pitch)/180, catalogue.Rows)
		place.Column = within((request.Pose.Yaw+180)/360, catalogue.Columns)
	}
	return place
}
