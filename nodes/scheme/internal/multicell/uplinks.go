package multicell

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// uplinks is the controller's account of the bandwidth that it has routed. A part counts as its bytes spread over
// the active time.
type uplinks struct {
	network  *scheme.Network
	active   time.Duration
	booked   map[uplink]unit.Size
	bookings []booking // oldest first
}

// uplink is a cell's one way out, or the core's to one cell.
type uplink struct{ from, to scheme.NodeID }

type booking struct {
	uplink
	ue   scheme.NodeID
	size unit.Size
	ends time.Duration
}

func newUplinks(network *scheme.Network, active time.Duration) *uplinks {
	return &uplinks{network: network, active: active, booked: map[uplink]unit.Size{}}
}

func (u *uplinks) of(holder, cell scheme.NodeID) uplink {
	if holder != u.network.Core {
		cell = holder
	}
	return uplink{holder, cell}
}

// latency estimates a fetch at the bandwidth that is left, and reports whether it fits there beside some other bytes.
func (u *uplinks) latency(holder, cell scheme.NodeID, size, beside unit.Size) (time.Duration, bool) {
	latency, rate := u.network.FetchTime(cell, holder, 0), u.network.Path(holder, cell).Rate
	if holder == cell || rate == 0 {
		return latency, true
	}
	left := rate.SizeIn(u.active) - u.booked[u.of(holder, cell)]
	if size+beside > left || left <= 0 {
		return 0, false
	}
	return latency + time.Duration(float64(u.active)*float64(size)/float64(left)), true
}

// book notes a part, and returns the share of its uplink that is then in use.
func (u *uplinks) book(request scheme.Request, holder scheme.NodeID, size unit.Size) float64 {
	link, rate := u.of(holder, request.Cell), u.network.Path(holder, request.Cell).Rate
	if rate == 0 {
		return 0
	}
	u.booked[link] += size
	u.bookings = append(u.bookings, booking{uplink: link, ue: request.UE, size: size, ends: request.Time + u.active})
	return float64(u.booked[link]) / float64(rate.SizeIn(u.active))
}

func (u *uplinks) expire(now time.Duration) {
	for ; len(u.bookings) > 0 && u.bookings[0].ends <= now; u.bookings = u.bookings[1:] {
		u.booked[u.bookings[0].uplink] -= u.bookings[0].size
	}
}

// release gives back what a UE has booked, whose routes end when it changes cell.
func (u *uplinks) release(ue scheme.NodeID) {
	u.bookings = slices.DeleteFunc(u.bookings, func(b booking) bool {
		if b.ue == ue {
			u.booked[b.uplink] -= b.size
		}
		return b.ue == ue
	})
}
