package linkmodel

import (
	"math"
	"net/netip"
	"sync"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// MTU is the largest IP packet that a link carries.
	MTU = 1500
	// Never is the time of an event that will not happen.
	Never = time.Duration(math.MaxInt64)
)

// Packet is a packet on its way along a [Route].
type Packet struct {
	// Size is what the links count: the data and any headers that are left out of it.
	Size unit.Size
	// Due is when the packet entered its present link, or once delivered, when it left the last.
	Due time.Duration

	route  *Route
	hop    int
	behind *Packet // in a queue
	length int
	buffer [MTU]byte
}

// Data returns the packet's bytes.
func (p *Packet) Data() []byte { return p.buffer[:p.length] }

// Route returns the route that the packet is on.
func (p *Packet) Route() *Route { return p.route }

var packetPool = sync.Pool{New: func() any { return new(Packet) }}

func newPacket(route *Route, data []byte) *Packet {
	p := packetPool.Get().(*Packet)
	p.route, p.hop = route, 0
	p.length = copy(p.buffer[:], data)
	p.Size = unit.Size(len(data)) + route.Overhead
	return p
}

func (p *Packet) free() {
	p.route, p.behind = nil, nil
	packetPool.Put(p)
}

// Route is the links that a packet crosses, and what takes it at the end. It must not change once in use.
type Route struct {
	Links []*Link
	// Overhead is added to the size of each packet, for headers that its data does not include.
	Overhead unit.Size
	// From and To are the addresses in those headers, if they are IPv4 and UDP.
	From, To netip.AddrPort
	// Receive is given packets that have arrived, in order. They are valid only during the call. It must not block.
	Receive func(packets []*Packet)
}

// deliver hands over and frees packets, one call per stretch that shares a route, and then calls done with each.
func deliver(packets []*Packet, done func(stretch []*Packet)) {
	for len(packets) > 0 {
		route, count := packets[0].route, 1
		for count < len(packets) && packets[count].route == route {
			count++
		}
		route.Receive(packets[:count])
		done(packets[:count])
		for _, p := range packets[:count] {
			p.free()
		}
		packets = packets[count:]
	}
}
