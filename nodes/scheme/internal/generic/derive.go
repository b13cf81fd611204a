package generic

import (
	"iter"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// reference is a cached view, so many steps from a wanted one.
type reference struct {
	view   content.Item
	holder scheme.NodeID
	steps  int
	fetch  time.Duration
}

// synthesis returns the step in which maker makes a view from the closest cached pair that beats the origin, and
// among equals from the quickest. The references meet at gather: the maker itself, or its cell if it is a UE.
func (a *agent) synthesis(maker, gather scheme.NodeID, view content.Item) (scheme.Step, bool) {
	compute, able := a.known.ComputeTime(maker, scheme.OpSynthesise)
	if !able {
		return scheme.Step{}, false
	}
	allowed := a.Network.FetchTime(gather, a.Network.Origin, a.SizeOf(view)) - compute
	var before, after reference
	for _, axis := range Axes(a.Catalogue) {
		reach := axis.Reach(a.Range)
		back, found := a.reference(gather, view, axis, -1, reach-1, allowed)
		if !found {
			continue
		}
		on, found := a.reference(gather, view, axis, 1, reach-back.steps, allowed)
		closer := before.steps + after.steps - back.steps - on.steps
		quicker := max(back.fetch, on.fetch) < max(before.fetch, after.fetch)
		if found && (before.steps == 0 || closer > 0 || closer == 0 && quicker) {
			before, after = back, on
		}
	}
	if before.steps == 0 {
		return scheme.Step{}, false
	}
	input := func(r reference) scheme.Step {
		if maker == gather {
			return scheme.Read(r.holder, r.view)
		}
		return scheme.Read(r.holder, r.view).To(gather)
	}
	return scheme.Synthesise(maker, view, input(before), input(after)), true
}

// reference returns the closest view in one direction that can be fetched in less than the allowed time.
func (a *agent) reference(
	gather scheme.NodeID, view content.Item, axis Axis, direction, maxSteps int, allowed time.Duration,
) (closest reference, found bool) {
	closest.view, closest.steps = axis.Closest(view, direction, maxSteps, func(other content.Item) bool {
		if len(a.known.Holders(other)) == 0 {
			return false // before its size is looked up
		}
		closest.holder, closest.fetch, _ = a.known.Nearest(gather, other, a.SizeOf(other))
		return closest.fetch < allowed
	})
	return closest, closest.steps > 0
}

// RungsAbove yields the rungs from which one can be transcoded, the closest first.
func RungsAbove(rung content.Item) iter.Seq[content.Item] {
	return func(yield func(content.Item) bool) {
		higher := rung
		for higher.Level = rung.Level - 1; higher.Level >= 0; higher.Level-- {
			if !yield(higher) {
				return
			}
		}
	}
}

// transcoding returns the quickest way to make a rung from the closest higher one that beats the origin. The job may
// run at the cell, at the holder or at the core.
func (a *agent) transcoding(cell scheme.NodeID, rung content.Item) (best scheme.Step, found bool) {
	size := a.SizeOf(rung)
	toBeat := a.Network.FetchTime(cell, a.Network.Origin, size)
	for higher := range RungsAbove(rung) {
		for _, holder := range a.known.Holders(higher) {
			for _, node := range [...]scheme.NodeID{cell, holder, a.Network.Core} {
				if node != cell && a.known.Self() == cell {
					continue // a cell knows nothing of another node's load
				}
				compute, able := a.known.ComputeTime(node, scheme.OpTranscode)
				expected := a.Network.FetchTime(node, holder, a.SizeOf(higher)) + compute + a.Network.FetchTime(cell, node, size)
				if able && expected < toBeat {
					best, found, toBeat = scheme.Transcode(node, rung, scheme.Read(holder, higher)), true, expected
				}
			}
		}
		if found {
			break
		}
	}
	return best, found
}
