package joint

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// slowestRadio stands in for the rate of a UE in outage, so that waits stay finite.
const slowestRadio = unit.Rate(1000)

// radio returns the RNI feed's reading of a UE at a cell, or the configured rate if the cell has reported nothing.
func (r *router) radio(ue, cell scheme.NodeID) (reading scheme.RadioReading, connected bool) {
	readings := r.known.Radio(cell)
	if at := slices.IndexFunc(readings, func(reading scheme.RadioReading) bool { return reading.UE == ue }); at >= 0 {
		return readings[at], true
	}
	at := slices.IndexFunc(r.Radio[ue], func(bearer scheme.Bearer) bool { return bearer.Cell == cell })
	if at < 0 || readings != nil {
		return reading, false
	}
	return scheme.RadioReading{UE: ue, Achievable: r.Radio[ue][at].Down}, true
}

// radioTime is how long bytes take over the air, at the UE's measured throughput once it has one. It is 0 if nothing
// is known of the UE at that cell, as just after a handover.
func (r *router) radioTime(ue, cell scheme.NodeID, size unit.Size) time.Duration {
	reading, connected := r.radio(ue, cell)
	if !connected {
		return 0
	}
	if !r.uses(measurement) {
		reading.Throughput = 0
	}
	return max(cmp.Or(reading.Throughput, reading.Achievable), slowestRadio).TimeFor(size)
}

// isLayer reports whether a request is for one layer of one tile. A viewer can do without it, unlike any other.
func isLayer(catalogue content.Catalogue, request scheme.Request) bool {
	return catalogue.Kind.Has(content.Viewports) && request.Tiles == nil
}

// airtime is the controller's account of one cell's air time.
type airtime struct {
	busyUntil time.Duration
	// offered is the share of the air time that is asked for, by rank: the layers' gain per second of air, in octaves.
	offered   map[int]float64
	offeredAt time.Duration
}

// offeredOver is over how many segment durations the offered load is averaged.
const offeredOver = 2

// assignAir returns the cell that will have sent a layer soonest, among those that the UE is connected to. It returns
// false if the layer should be shed: no cell may be booked for longer than a segment plays, and of that time a layer
// may use only what those of more gain per second leave.
func (c *controller) assignAir(request scheme.Request) (cell scheme.NodeID, admitted bool) {
	now, size := c.links.now, c.SizeOf(request.Item)
	c.shed[request.UE] = slices.DeleteFunc(c.shed[request.UE], func(old content.Item) bool {
		return old == request.Item || segmentOf(old) != segmentOf(request.Item)
	})
	cell = request.Cell
	if c.lacksBase(request) {
		return cell, false
	}
	var backlog, takes time.Duration
	consider := func(other scheme.NodeID) {
		if reading, connected := c.radio(request.UE, other); connected && reading.Achievable > 0 {
			waits, sends := max(0, c.airtimeOf(other).busyUntil-now), reading.Achievable.TimeFor(onAir(size))
			if takes == 0 || waits+sends < backlog+takes {
				cell, backlog, takes = other, waits, sends
			}
		}
	}
	consider(request.Cell)
	for _, bearer := range c.Radio[request.UE] {
		consider(bearer.Cell)
	}
	if takes == 0 {
		return cell, true
	}
	account, window := c.airtimeOf(cell), float64(offeredOver*c.SegmentDuration)
	_, rank := math.Frexp(c.GainOf(request.Item) / takes.Seconds())
	fade, better := math.Exp(-float64(now-account.offeredAt)/window), 0.0
	for other := range account.offered {
		account.offered[other] *= fade
	}
	for above := rank + 1; above < rank+64; above++ { // in a fixed order, so that the sum is the same in every run
		better += account.offered[above]
	}
	account.offered[rank], account.offeredAt = account.offered[rank]+float64(takes)/window, now
	if c.uses(shedding) && float64(backlog) > max(0, 1-better)*float64(c.SegmentDuration) {
		c.shed[request.UE] = append(c.shed[request.UE], request.Item)
		return cell, false
	}
	account.busyUntil = now + backlog + takes
	return cell, true
}

// bookRefusal counts the air time of saying no, which is most of a slow cell's when it is overloaded.
func (c *controller) bookRefusal(request scheme.Request) {
	if reading, connected := c.radio(request.UE, request.Cell); connected && reading.Achievable > 0 {
		account := c.airtimeOf(request.Cell)
		account.busyUntil = max(account.busyUntil, c.links.now) + reading.Achievable.TimeFor(onAir(0))
	}
}

// lacksBase reports whether an enhancement's base has been shed, which would leave it useless.
func (c *controller) lacksBase(request scheme.Request) bool {
	base := request.Item
	base.Level = 0
	return request.Item.Level > 0 && slices.Contains(c.shed[request.UE], base)
}

func (c *controller) airtimeOf(cell scheme.NodeID) *airtime {
	if c.airtime[cell] == nil {
		c.airtime[cell] = &airtime{busyUntil: c.links.now, offered: map[int]float64{}, offeredAt: c.links.now}
	}
	return c.airtime[cell]
}

// onAir adds the headers of an answer and of its packets.
func onAir(size unit.Size) unit.Size { return size + size/25 + 200 }
