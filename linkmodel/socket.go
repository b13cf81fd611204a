package linkmodel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/net/ipv4"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// UDPOverhead is the size of the IPv4 and UDP headers.
	UDPOverhead = 28
	// A segmented write may hold 64 packets and must fit one IP packet.
	maxBatchPackets = 64
	maxBatchBytes   = 65535 - UDPOverhead
)

// Socket is a kernel UDP socket on loopback whose outgoing packets first cross a route of links. It has the methods
// that quic-go needs to batch reads and writes, and no way to write that avoids the links.
type Socket struct {
	clock  *Clock
	conn   *net.UDPConn
	raw    syscall.RawConn
	in     inbox
	out    outbox // only the goroutine that releases packets uses it
	closed atomic.Bool
	failed atomic.Int64 // packets that the kernel would not send
	bytes  atomic.Int64 // UDP payload that has crossed its route

	mu     sync.RWMutex
	routes map[netip.AddrPort]*Route
}

// Listen opens a socket on a free loopback port. It reaches nothing until it is given routes.
func (c *Clock) Listen() (*Socket, error) {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	s := &Socket{clock: c, conn: conn, routes: map[netip.AddrPort]*Route{}}
	if s.raw, err = conn.SyscallConn(); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	s.in.open(s.raw)
	s.out.open(s.raw)
	return s, nil
}

// Addr returns the socket's address.
func (s *Socket) Addr() netip.AddrPort { return unmapped(s.conn.LocalAddr().(*net.UDPAddr)) }

// SetRoute makes later packets to an address cross the given links.
func (s *Socket) SetRoute(to netip.AddrPort, links ...*Link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.routes[to] = &Route{
		Links: links, Overhead: UDPOverhead, From: s.Addr(), To: to,
		Receive: func(packets []*Packet) { s.emit(to, packets) },
	}
}

// WriteMsgUDP offers a packet to its route, or several if oob asks for segmentation.
// Other control messages, such as ECN marks, are dropped.
func (s *Socket) WriteMsgUDP(data, oob []byte, to *net.UDPAddr) (n, oobn int, err error) {
	if s.closed.Load() {
		return 0, 0, net.ErrClosed
	}
	s.mu.RLock()
	route := s.routes[unmapped(to)]
	s.mu.RUnlock()
	if route == nil {
		return 0, 0, fmt.Errorf("no link leads to %v: %w", to, syscall.ENETUNREACH)
	}
	switch err := s.clock.Send(route, data, segmentSize(oob, len(data))); {
	case errors.Is(err, ErrTooLarge):
		return 0, 0, fmt.Errorf("%w: %w", err, syscall.EMSGSIZE)
	case err != nil:
		return 0, 0, err
	}
	return len(data), len(oob), nil
}

// WriteTo offers a packet to its route.
func (s *Socket) WriteTo(data []byte, to net.Addr) (int, error) {
	address, ok := to.(*net.UDPAddr)
	if !ok {
		return 0, fmt.Errorf("%v is not a UDP address", to)
	}
	n, _, err := s.WriteMsgUDP(data, nil, address)
	return n, err
}

// emit writes packets that have crossed their route to the kernel, joining those of one size into one call.
func (s *Socket) emit(to netip.AddrPort, packets []*Packet) {
	for _, p := range packets {
		s.bytes.Add(int64(p.length))
	}
	for len(packets) > 0 {
		count := segmentable(packets)
		if count == 1 || !s.out.send(to, packets[:count]) {
			for i := range count {
				if !s.out.send(to, packets[i:i+1]) {
					s.failed.Add(1)
				}
			}
		}
		packets = packets[count:]
	}
}

// segmentable returns how many leading packets the kernel can cut back out of one buffer: equal sizes, then
// perhaps one shorter.
func segmentable(packets []*Packet) int {
	size, count := packets[0].length, 1
	for count < len(packets) && count < maxBatchPackets && (count+1)*size <= maxBatchBytes &&
		packets[count-1].length == size && packets[count].length <= size && packets[count].length > 0 {
		count++
	}
	return count
}

// Delivered returns the UDP payload that the socket has sent and its links have not dropped or still hold.
func (s *Socket) Delivered() unit.Size { return unit.Size(s.bytes.Load()) }

// KernelDrops returns the packets that the host, not a link, has lost at this socket. A batch may count as one.
func (s *Socket) KernelDrops() (int64, error) {
	drops, err := ReceiveDrops(s.raw)
	return drops + s.failed.Load(), err
}

// Close closes the kernel socket. Packets still on their links are lost.
func (s *Socket) Close() error {
	s.closed.Store(true)
	return s.conn.Close()
}

// ReadBatch waits for a packet, and also returns those that came with it. It fills the first buffer of each message,
// gives no control messages and ignores flags. Addresses are shared between reads, and must not be changed.
func (s *Socket) ReadBatch(messages []ipv4.Message, _ int) (count int, err error) {
	s.in.mu.Lock()
	defer s.in.mu.Unlock()
	for ; count < len(messages) && (count == 0 || len(s.in.unread) > 0); count++ {
		m := &messages[count]
		packet, from, err := s.in.next()
		if err != nil {
			return 0, err
		}
		m.N, m.NN, m.Addr = copy(m.Buffers[0], packet), 0, from
	}
	return count, nil
}

// ReadMsgUDP reads one packet, as [Socket.ReadBatch] does.
func (s *Socket) ReadMsgUDP(buffer, _ []byte) (n, oobn, flags int, from *net.UDPAddr, err error) {
	s.in.mu.Lock()
	defer s.in.mu.Unlock()
	packet, from, err := s.in.next()
	return copy(buffer, packet), 0, 0, from, err
}

// ReadFrom reads one packet, as [Socket.ReadBatch] does.
func (s *Socket) ReadFrom(buffer []byte) (int, net.Addr, error) {
	n, _, _, from, err := s.ReadMsgUDP(buffer, nil)
	if err != nil {
		return 0, nil, err
	}
	return n, from, nil
}

// LocalAddr implements [net.PacketConn].
func (s *Socket) LocalAddr() net.Addr { return s.conn.LocalAddr() }

// SetDeadline implements [net.PacketConn]. Writes never block, so it applies to reads only.
func (s *Socket) SetDeadline(t time.Time) error { return s.conn.SetReadDeadline(t) }

// SetReadDeadline implements [net.PacketConn].
func (s *Socket) SetReadDeadline(t time.Time) error { return s.conn.SetReadDeadline(t) }

// SetWriteDeadline implements [net.PacketConn]. Writes never block.
func (s *Socket) SetWriteDeadline(time.Time) error { return nil }

// SetReadBuffer sizes the kernel's receive buffer.
func (s *Socket) SetReadBuffer(bytes int) error { return s.conn.SetReadBuffer(bytes) }

// SetWriteBuffer sizes the kernel's send buffer.
func (s *Socket) SetWriteBuffer(bytes int) error { return s.conn.SetWriteBuffer(bytes) }

// SyscallConn gives access to socket options. Writing through it would avoid the links.
func (s *Socket) SyscallConn() (syscall.RawConn, error) { return s.raw, nil }

func unmapped(address *net.UDPAddr) netip.AddrPort {
	addrPort := address.AddrPort()
	return netip.AddrPortFrom(addrPort.Addr().Unmap(), addrPort.Port())
}
