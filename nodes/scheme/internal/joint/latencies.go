package joint

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// latencies are moving averages of the waits that the router expects, in seconds beyond that for a hit at the own cell.
type latencies struct {
	core, peer, origin latency
	// computeTime is the wait for a synthesis or a transcoding whose inputs are at hand, if any node can do that.
	computeTime float64
	canDerive   bool
	// penalty is what a miss costs beyond its wait.
	penalty float64
	// items is how many a request needs.
	items   float64
	samples int
}

// latency is a wait in seconds, as a linear function of the size.
type latency struct{ fixed, perByte float64 }

func (p latency) of(size unit.Size) float64 { return p.fixed + p.perByte*float64(size) }

// updateLatencies takes in the waits that a request would have for an item.
func (c *controller) updateLatencies(request scheme.Request, item content.Item) {
	const memory = 64
	p, network, cell, size := &c.latencies, c.Network, request.Cell, c.SizeOf(item)
	p.samples++
	blend := func(mean *float64, latest float64) { *mean += (latest - *mean) / float64(min(p.samples, memory)) }
	update := func(latency *latency, delay func(unit.Size) time.Duration) {
		fixed := delay(0)
		blend(&latency.fixed, (c.links.idle(cell, network.Core, 0) + fixed).Seconds())
		blend(&latency.perByte, (delay(size)-fixed).Seconds()/float64(max(size, 1)))
	}
	peer := network.Cells[p.samples%len(network.Cells)]
	if peer == cell {
		peer = network.Cells[(p.samples+1)%len(network.Cells)]
	}
	update(&p.core, func(size unit.Size) time.Duration { return c.delayToCell(cell, network.Core, size) })
	update(&p.peer, func(size unit.Size) time.Duration { return c.links.delay(cell, peer, size) })
	update(&p.origin, func(size unit.Size) time.Duration { return c.fromOrigin(cell, size) })
	blend(&p.items, float64(max(1, len(request.Tiles))))
	blend(&p.penalty, (c.missWeight-1)*(p.origin.of(size)+c.radioTime(request.UE, cell, size).Seconds()))

	var best bestRoute
	switch kind := c.Catalogue.Kind; {
	case !c.uses(derivation):
	case kind.Has(content.Synthesis):
		for _, site := range []scheme.NodeID{cell, network.Core, request.UE} {
			work, _, able := c.job(scheme.Step{Node: site, Op: scheme.OpSynthesise, Item: item})
			switch site {
			case request.UE:
				work += c.radioTime(request.UE, cell, size)
			case network.Core:
				work += c.links.delay(cell, site, size)
			}
			if able && best.beatenBy(work) {
				best.take(scheme.Step{}, work)
			}
		}
	case kind.Has(content.Transcoding) && len(c.Catalogue.Levels) > 1:
		rung, higher := item, item
		rung.Level = max(item.Level, 1)
		higher.Level = rung.Level - 1
		c.transcode(&best, cell, rung, scheme.Read(cell, higher))
	}
	if best.found && !p.canDerive {
		p.computeTime, p.canDerive = best.delay.Seconds(), true
	} else if best.found {
		blend(&p.computeTime, best.delay.Seconds())
	}
}
