package joint

import (
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

// cell serves a request itself if asking the core could not be quicker.
type cell struct{ *router }

func (c *cell) Policy() cache.Policy { return &directedPolicy{} }

func (c *cell) Plan(request scheme.Request) scheme.Plan {
	self := c.known.Self()
	c.begin(request)
	coreRoundTrip := c.links.idle(self, c.Network.Core, 0)
	switch {
	case request.Tiles != nil:
		if slices.ContainsFunc(request.Tiles, func(tile content.Item) bool { return !c.known.Holds(self, tile) }) {
			return scheme.Plan{}
		}
		// Only a queue is a reason to look for another node's processor.
		if own := c.renderWhole(request, generic.Reads(self, request.Tiles), 0); own.queued <= coreRoundTrip {
			return scheme.Plan{Parts: own.parts}
		}
	case isLayer(c.Catalogue, request): // the controller shares out the air time
	case c.known.Holds(self, request.Item):
		return scheme.Plan{Deliver: scheme.Read(self, request.Item)}
	default:
		if made, ok := c.derived(request, self); ok && made.delay <= coreRoundTrip {
			return scheme.Plan{Deliver: made.step}
		}
	}
	return scheme.Plan{}
}

// directedPolicy is a cache that evicts only what the controller names.
type directedPolicy struct{ sizes itemmap.Map[unit.Size] }

func (d *directedPolicy) MakeRoom(incoming cache.Entry, need unit.Size) (victims []content.Item, admit bool) {
	for _, item := range incoming.Replaces {
		if size, held := d.sizes.Get(item); held {
			victims, need = append(victims, item), need-size
		}
	}
	if need > 0 {
		return nil, false
	}
	for _, item := range victims {
		d.sizes.Delete(item)
	}
	return victims, true
}

func (d *directedPolicy) Admitted(entry cache.Entry) { d.sizes.Set(entry.Item, entry.Size) }

func (*directedPolicy) Used(content.Item) {}
