package ipnet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

var localhost = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// idleFlow is how long a relayed UDP flow is remembered.
const idleFlow = 2 * time.Minute

// Relay joins a port of the node to the same port on the host's loopback, until ctx ends. The network is tcp or udp.
// It is the only way out of a lab. Its goroutines join tasks.
func (n *Node) Relay(ctx context.Context, tasks *sync.WaitGroup, network string, port uint16) error {
	// One socket for each address, so that a UDP answer comes from the address that was asked.
	for _, address := range []netip.Addr{n.Address, localhost} {
		local := netip.AddrPortFrom(address, port).String()
		if network == "udp" {
			conn, err := n.ListenPacket("udp4", local)
			if err != nil {
				return err
			}
			context.AfterFunc(ctx, func() { _ = conn.Close() })
			tasks.Go(func() { relayUDP(ctx, tasks, conn.(*net.UDPConn), port) })
			continue
		}
		listener, err := n.Listen("tcp4", local)
		if err != nil {
			return err
		}
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		tasks.Go(func() {
			for ctx.Err() == nil {
				if conn, err := listener.Accept(); err == nil {
					tasks.Go(func() { relayTCP(ctx, conn.(*net.TCPConn), port) })
				} else {
					time.Sleep(time.Millisecond) // out of descriptors, or closed
				}
			}
		})
	}
	return nil
}

func relayTCP(ctx context.Context, inner *net.TCPConn, port uint16) {
	defer inner.Close()
	var dialer net.Dialer
	outer, err := dialer.DialTCP(ctx, "tcp", netip.AddrPort{}, netip.AddrPortFrom(localhost, port))
	if errors.Is(err, syscall.ECONNREFUSED) {
		outer, err = dialer.DialTCP(ctx, "tcp", netip.AddrPort{}, netip.AddrPortFrom(netip.IPv6Loopback(), port))
	}
	if err != nil {
		_ = inner.SetLinger(0)
		return
	}
	defer outer.Close()
	reset := func() { _, _, _, _ = inner.SetLinger(0), outer.SetLinger(0), inner.Close(), outer.Close() }
	defer context.AfterFunc(ctx, reset)()
	pass := func(to, from *net.TCPConn) {
		if _, err := io.Copy(to, from); err != nil {
			reset()
		}
		_ = to.CloseWrite()
	}
	var back sync.WaitGroup
	back.Go(func() { pass(inner, outer) })
	pass(outer, inner)
	back.Wait()
}

func relayUDP(ctx context.Context, tasks *sync.WaitGroup, inner *net.UDPConn, port uint16) {
	const burst = 4 << 20
	_ = inner.SetReadBuffer(burst)
	var mu sync.Mutex
	flows := map[netip.AddrPort]*net.UDPConn{}
	answer := func(outer *net.UDPConn, client netip.AddrPort) {
		defer context.AfterFunc(ctx, func() { _ = outer.Close() })()
		for buffer := make([]byte, maxPacket); ; {
			size, err := outer.Read(buffer)
			if err != nil {
				break
			}
			_ = outer.SetReadDeadline(time.Now().Add(idleFlow))
			_, _ = inner.WriteToUDPAddrPort(buffer[:size], client)
		}
		mu.Lock()
		defer mu.Unlock()
		delete(flows, client)
		_ = outer.Close()
	}
	for buffer := make([]byte, maxPacket); ; {
		size, client, err := inner.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		mu.Lock()
		outer := flows[client]
		if outer == nil {
			if outer, err = net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(localhost, port))); err == nil {
				_ = outer.SetReadBuffer(burst)
				flows[client] = outer
				tasks.Go(func() { answer(outer, client) })
			}
		}
		if err == nil {
			_ = outer.SetReadDeadline(time.Now().Add(idleFlow))
			_, _ = outer.Write(buffer[:size])
		}
		mu.Unlock()
	}
}

// Borrow makes one port of 127.0.0.1 in the node lead over the links to the same port of 127.0.0.1 in the lender.
// Its other ports stay its own. A node can have one lender.
func (n *Node) Borrow(lender *Node, network string, port uint16) error {
	const table, beforeLocal, local = 100, 10, 20
	allow := func() error {
		const here = "ipv4/conf/" + deviceName
		return setSysctls(here+"/route_localnet=1", here+"/accept_local=1", here+"/rp_filter=0", "ipv4/conf/all/rp_filter=0")
	}
	rule := func(priority, table int) *netlink.Rule {
		r := netlink.NewRule()
		r.Family, r.Priority, r.Table = unix.AF_INET, priority, table
		return r
	}
	first := n.lender.Swap(lender) == nil
	err := n.stack.Do(func() error {
		if first {
			link, err := netlink.LinkByName(deviceName)
			if err != nil {
				return err
			}
			out := &netlink.Route{LinkIndex: link.Attrs().Index, Dst: ipNet(localhost, 32), Src: n.Address.AsSlice(), Table: table}
			// Local addresses are looked up first of all, unless their rule is moved back.
			if err := errors.Join(allow(), netlink.RouteAdd(out), netlink.RuleAdd(rule(local, unix.RT_TABLE_LOCAL))); err != nil {
				return err
			}
			if err := netlink.RuleDel(rule(0, unix.RT_TABLE_LOCAL)); err != nil {
				return err
			}
		}
		divert := rule(beforeLocal, table)
		divert.IPProto, divert.Dport = unix.IPPROTO_TCP, netlink.NewRulePortRange(port, port)
		if network == "udp" {
			divert.IPProto = unix.IPPROTO_UDP
		}
		return netlink.RuleAdd(divert)
	})
	if err := errors.Join(err, lender.stack.Do(allow)); err != nil {
		return fmt.Errorf("routing port %d of 127.0.0.1: %w", port, err)
	}
	return nil
}
