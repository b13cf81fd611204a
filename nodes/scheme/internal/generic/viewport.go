package generic

import (
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// planBy makes a plan from a way to bring each item to the cell. A viewport is rendered at the cell, or at the UE if
// the cell cannot take the job. The plan is undecided if any item's source is.
func planBy(request scheme.Request, known *scheme.Knowledge, source func(scheme.NodeID, content.Item) (scheme.Step, bool)) scheme.Plan {
	if request.Tiles == nil {
		step, _ := source(request.Cell, request.Item)
		return scheme.Plan{Deliver: step}
	}
	tiles := make([]scheme.Step, len(request.Tiles))
	for i, tile := range request.Tiles {
		var found bool
		if tiles[i], found = source(request.Cell, tile); !found {
			return scheme.Plan{}
		}
	}
	if _, can := known.ComputeTime(request.Cell, scheme.OpRender); can {
		return scheme.Plan{Parts: []scheme.Step{scheme.Render(request.Cell, request, tiles...)}}
	}
	return scheme.Plan{Parts: tiles}
}

// Reads returns the steps that take each of the items from one holder.
func Reads(holder scheme.NodeID, items []content.Item) []scheme.Step {
	steps := make([]scheme.Step, len(items))
	for i, item := range items {
		steps[i] = scheme.Read(holder, item)
	}
	return steps
}
