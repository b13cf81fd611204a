package ipnet

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// NodePort is the UDP port of every built-in node.
const NodePort = 443

// Resolve returns the address of a node's name, of localhost, or of an address. It asks nobody.
func (n *Network) Resolve(name string) (netip.Addr, error) {
	if node := n.byName[strings.ToLower(name)]; node != nil {
		return node.Address, nil
	} else if strings.EqualFold(name, "localhost") {
		return localhost, nil
	} else if address, err := netip.ParseAddr(name); err == nil {
		return address, nil
	}
	return netip.Addr{}, &net.DNSError{Err: "the lab has no such node", Name: name, IsNotFound: true}
}

// inside opens a socket in the node. It gives open a literal address, as package net looks names up, and tries
// several addresses, on other goroutines, which are outside.
func inside[S any](n *Node, network, address string, open func(literal string) (S, error)) (socket S, err error) {
	if !strings.HasPrefix(network, "tcp") && !strings.HasPrefix(network, "udp") {
		return socket, net.UnknownNetworkError(network)
	}
	name, port, err := net.SplitHostPort(address)
	if err != nil {
		return socket, err
	}
	if name != "" {
		resolved, err := n.network.Resolve(name)
		if err != nil {
			return socket, err
		}
		name = resolved.String()
	}
	err = n.stack.Do(func() (err error) {
		socket, err = open(net.JoinHostPort(name, port))
		return err
	})
	return socket, err
}

// Listen is [net.Listen] in the node.
func (n *Node) Listen(network, address string) (net.Listener, error) {
	return inside(n, network, address, func(literal string) (net.Listener, error) { return net.Listen(network, literal) })
}

// ListenPacket is [net.ListenPacket] in the node.
func (n *Node) ListenPacket(network, address string) (net.PacketConn, error) {
	return inside(n, network, address, func(literal string) (net.PacketConn, error) { return net.ListenPacket(network, literal) })
}

// DialContext is [net.Dialer.DialContext] in the node.
func (n *Node) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	return inside(n, network, address, func(literal string) (net.Conn, error) {
		return (&net.Dialer{FallbackDelay: -1}).DialContext(ctx, network, literal)
	})
}

// Socket is a built-in node's: an ordinary one, with the readings that an audit needs.
type Socket struct {
	*net.UDPConn
	node *Node
}

// OpenSocket opens the node's [NodePort].
func (n *Node) OpenSocket() (*Socket, error) {
	conn, err := n.ListenPacket("udp4", netip.AddrPortFrom(n.Address, NodePort).String())
	if err != nil {
		return nil, err
	}
	return &Socket{conn.(*net.UDPConn), n}, nil
}

// Addr returns the socket's address.
func (s *Socket) Addr() netip.AddrPort { return netip.AddrPortFrom(s.node.Address, NodePort) }

// Delivered returns the UDP payload that links have brought here from other such sockets.
func (s *Socket) Delivered() unit.Size { return unit.Size(s.node.nodeBytes.Load()) }

// KernelDrops returns the packets that found the socket's buffer full.
func (s *Socket) KernelDrops() (int64, error) {
	raw, err := s.SyscallConn()
	if err != nil {
		return 0, err
	}
	return linkmodel.ReceiveDrops(raw)
}

// Drops returns the packets that the host, not a link, has lost at all devices.
func (n *Network) Drops() (total int64, err error) {
	for _, node := range n.Nodes {
		drops, nodeErr := node.Drops()
		total, err = total+drops, errors.Join(err, nodeErr)
	}
	return total, err
}
