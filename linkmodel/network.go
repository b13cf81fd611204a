package linkmodel

import (
	"errors"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// ErrTooLarge refuses a packet that exceeds the [MTU].
var ErrTooLarge = errors.New("the packet exceeds the MTU of 1500 bytes")

// Network moves packets over links in logical time. The times passed to it and to its links must never decrease.
// It is not safe for concurrent use; a [Clock] guards its own.
type Network struct {
	seed    uint64
	events  EventQueue[event]
	arrived []*Packet // at the end of their routes, not yet received
}

// event is a packet's arrival at the end of a link, a channel's wake-up, or an action. One of the three is set.
type event struct {
	packet  *Packet
	channel *Channel
	action  func(now time.Duration)
}

// NewNetwork returns a network without links. The seed decides every loss and jitter draw.
func NewNetwork(seed uint64) *Network { return &Network{seed: seed} }

// Send copies data into a packet and offers it to the first link of the route.
func (n *Network) Send(now time.Duration, route *Route, data []byte) error {
	if unit.Size(len(data))+route.Overhead > MTU {
		return ErrTooLarge
	}
	n.runUntil(now)
	n.forward(now, newPacket(route, data))
	return nil
}

// At runs an action at exactly that logical time, in order with the packets. It may change links and call At.
func (n *Network) At(at time.Duration, action func(now time.Duration)) {
	n.events.Push(at, event{action: action})
}

// Next returns the earliest time at which [Network.Advance] may have work, or [Never].
func (n *Network) Next() time.Duration {
	if len(n.arrived) > 0 {
		return n.arrived[0].Due
	}
	return n.events.Next()
}

// Advance runs the network up to now and gives arrived packets to their routes' receivers, which must not send.
func (n *Network) Advance(now time.Duration) {
	n.runUntil(now)
	deliver(n.arrived, func([]*Packet) {})
	n.arrived = n.arrived[:0]
}

func (n *Network) runUntil(now time.Duration) {
	for n.events.Len() > 0 && n.events.Next() <= now {
		at, e := n.events.Pop()
		switch {
		case e.packet != nil:
			e.packet.route.Links[e.packet.hop].arrive(at, e.packet)
			e.packet.hop++
			// The next link gets the packet at its logical time, so a late wake-up does not add up over hops.
			n.forward(at, e.packet)
		case e.channel != nil:
			e.channel.woken(at)
		default:
			e.action(at)
		}
	}
}

func (n *Network) forward(now time.Duration, p *Packet) {
	if p.hop < len(p.route.Links) {
		p.route.Links[p.hop].offer(now, p)
		return
	}
	p.Due = now
	n.arrived = append(n.arrived, p)
}
