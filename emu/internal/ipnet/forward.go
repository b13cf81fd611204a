package ipnet

// A packet meets, in this order: its sender's device, send, the links of its path, receive, and its receiver's device.
// The nodes between pass it on in logical time, so that lateness does not add up over hops.

import (
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

type forwarder struct {
	// Only the goroutine that reads the device uses these.
	paths    map[*Node][]*linkmodel.Route
	reroutes int64
	// Only the goroutine that releases packets uses this.
	arrived [][]byte

	// lender, if set, takes what the node sends out for 127.0.0.1.
	lender atomic.Pointer[Node]
	// refused counts packets that a link or the device would not take.
	refused atomic.Int64
	// nodeBytes is the UDP payload that has arrived from and for [NodePort].
	nodeBytes atomic.Int64
}

func (n *Node) send(virtio, packet, scratch []byte) {
	if !isIPv4(packet) {
		return
	}
	address := netip.AddrFrom4([4]byte(packet[ipDestination:]))
	to := n.network.byAddress[address]
	if address.IsLoopback() {
		to = n.lender.Load()
	}
	if to == nil || to == n || packet[ipTTL] == 0 {
		return
	}
	// A packet whose time to live runs out is given to the node where it does, whose kernel answers it.
	path := n.pathTo(to)
	passed := min(len(path), int(packet[ipTTL])) - 1
	if passed > 0 {
		packet[ipTTL] -= byte(passed)
		sealIP(packet)
	}
	packets, size := split(virtio, packet, scratch)
	if size == 0 || n.network.clock.Send(path[passed], packets, size) != nil {
		n.refused.Add(1)
	}
}

// pathTo returns a route to each node on the way, up to the first that is to see the packet.
func (n *Node) pathTo(to *Node) []*linkmodel.Route {
	if reroutes := n.network.reroutes.Load(); n.paths == nil || reroutes != n.reroutes {
		n.paths, n.reroutes = map[*Node][]*linkmodel.Route{}, reroutes
	}
	if path, known := n.paths[to]; known {
		return path
	}
	var links []*linkmodel.Link
	var stops []scheme.NodeID
	n.network.clock.Do(func(time.Duration, *linkmodel.Network) {
		links, stops = n.network.fabric.Links(n.ID, to.ID), n.network.fabric.Stops(n.ID, to.ID)
	})
	var path []*linkmodel.Route
	for i, id := range stops {
		stop := n.network.Nodes[id]
		path = append(path, &linkmodel.Route{Links: slices.Clip(links[:i+1]), Receive: stop.receive})
		if stop.KernelForwarding {
			break
		}
	}
	n.paths[to] = path
	return path
}

func (n *Node) receive(packets []*linkmodel.Packet) {
	n.arrived = n.arrived[:0]
	for _, p := range packets {
		data := p.Data()
		n.arrived = append(n.arrived, data)
		if data[ipProtocol] == unix.IPPROTO_UDP && len(data) >= ipSize+udpSize &&
			wire.Uint32(data[ipSize:]) == NodePort<<16|NodePort && [4]byte(data[ipDestination:]) == n.Address.As4() {
			n.nodeBytes.Add(int64(len(data) - ipSize - udpSize))
		}
	}
	if refused := n.device.write(n.arrived); refused > 0 {
		n.refused.Add(int64(refused))
	}
}
