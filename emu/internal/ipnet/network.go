// Package ipnet gives each node of a scenario a network namespace with one TUN device, and carries IPv4 between the
// devices over the scenario's links. No namespace has any other interface or route, so nothing leaves.
package ipnet

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes/scheme"
)

// Prefix holds every node's address: wired nodes count up from its start, and UEs from the start of its second half.
var Prefix = netip.MustParsePrefix("10.44.0.0/15")

// Addresses returns the address of each node.
func Addresses(nodes []scenario.Node) []netip.Addr {
	addresses, wired, ue := make([]netip.Addr, len(nodes)), Prefix.Addr(), netip.AddrFrom4([4]byte{10, 45, 0, 0})
	for id, node := range nodes {
		last := &wired
		if node.Role == scheme.UE {
			last = &ue
		}
		*last = last.Next()
		addresses[id] = *last
	}
	return addresses
}

// Network is the running namespaces. It is safe for concurrent use.
type Network struct {
	// Nodes is indexed by node.
	Nodes []*Node

	clock     *linkmodel.Clock
	fabric    *fabric.Fabric
	group     *namespace.Group
	byName    map[string]*Node
	byAddress map[netip.Addr]*Node
	// reroutes counts handovers. Each makes the nodes look their paths up anew.
	reroutes atomic.Int64
	reading  sync.WaitGroup
}

// Node is one namespace.
type Node struct {
	scenario.Node
	ID      scheme.NodeID
	Address netip.Addr

	network *Network
	stack   *namespace.Stack
	device  *device
	forwarder
}

// New makes the namespaces and starts to carry packets. The caller must close it, before the clock.
func New(s *scenario.Scenario, links *fabric.Fabric, clock *linkmodel.Clock) (_ *Network, err error) {
	if err := namespace.Check(); err != nil {
		return nil, err
	}
	n := &Network{clock: clock, fabric: links, byName: map[string]*Node{}, byAddress: map[netip.Addr]*Node{}}
	defer func() {
		if err != nil {
			n.Close()
		}
	}()
	var hosts strings.Builder
	hosts.WriteString("127.0.0.1 localhost\n::1 localhost\n")
	for id, address := range Addresses(s.Nodes) {
		node := &Node{Node: s.Nodes[id], ID: scheme.NodeID(id), Address: address, network: n}
		if node.stack, err = namespace.New(node.Name, node.setUp); err != nil {
			return nil, fmt.Errorf("node %s: %w", node.Name, err)
		}
		n.Nodes, n.byName[node.Name], n.byAddress[address] = append(n.Nodes, node), node, node
		fmt.Fprintln(&hosts, address, node.Name)
	}
	if n.group, err = namespace.NewGroup(hosts.String()); err != nil {
		return nil, err
	}
	clock.Do(func(time.Duration, *linkmodel.Network) { links.OnReroute(func(scheme.NodeID) { n.reroutes.Add(1) }) })
	for _, node := range n.Nodes {
		n.reading.Go(func() { node.device.read(node.send) })
	}
	return n, nil
}

// setUp runs inside the node's new namespace.
func (n *Node) setUp() (err error) {
	// Where /proc/sys cannot be written, IPv6 is dropped instead of refused, and traceroute shows no hops.
	_ = setSysctls("ipv6/conf/default/disable_ipv6=1")
	if n.Role != scheme.UE {
		err := setSysctls("ipv4/ip_forward=1", "ipv4/conf/all/send_redirects=0", "ipv4/conf/default/send_redirects=0")
		if err != nil && n.KernelForwarding {
			return fmt.Errorf("kernel_forwarding: %w", err)
		}
	}
	n.device, err = openDevice(n.Address)
	return err
}

// setSysctls changes the network namespace of the calling thread, which must be a node's.
func setSysctls(settings ...string) error {
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		if err := os.WriteFile("/proc/sys/net/"+name, []byte(value), 0); err != nil {
			return err
		}
	}
	return nil
}

// Named returns the node of that name, or nil.
func (n *Network) Named(name string) *Node { return n.byName[name] }

// At returns the node with that address, or nil.
func (n *Network) At(address netip.Addr) *Node { return n.byAddress[address.Unmap()] }

// Door returns the way to start a process in the node.
func (n *Node) Door() namespace.Door { return n.network.group.Door(n.stack) }

// Drops returns the packets that the host, not a link, has lost at the node's device. A batch may count as one.
func (n *Node) Drops() (drops int64, err error) {
	err = n.stack.Do(func() (err error) {
		drops, err = deviceDrops()
		return err
	})
	return drops + n.refused.Load(), err
}

// Close ends the processes, which may still say goodbye over the links, and then removes the devices.
func (n *Network) Close() {
	if n.group != nil {
		n.group.Close()
	}
	// The kernel takes tens of milliseconds to remove a device, but removes many in the same time.
	var closing sync.WaitGroup
	turns := make(chan struct{}, 128)
	for _, node := range n.Nodes {
		turns <- struct{}{}
		closing.Go(func() {
			_ = node.device.file.Close()
			node.stack.Close()
			<-turns
		})
	}
	closing.Wait()
	n.reading.Wait()
}
