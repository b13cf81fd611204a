package netlab

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/ipnet"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio/rni"
)

const defaultRNIPort = "8080"

// startRNI serves the API in a node. Callbacks leave from that node, so they cross the links and stay in the lab.
func (l *Lab) startRNI() error {
	t := &l.bed
	if l.options.RNI == "" {
		return nil
	}
	name, port, hasPort := strings.Cut(l.options.RNI, ":")
	if !hasPort {
		port = defaultRNIPort
	}
	node, err := l.node(name)
	if err != nil {
		return err
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return testbed.BadInput("", "--rni", fmt.Sprintf("%.20q is not a port", port), "write it as "+name+":"+defaultRNIPort)
	}
	if len(t.Fabric.Network.Cells) == 0 {
		return testbed.BadInput(t.Scenario.Name, "nodes", "the RNI API needs a radio", "add a node with role: cell")
	}
	listener, err := node.Listen("tcp", ":"+port)
	if err != nil {
		return err
	}
	var addresses []netip.Addr
	for _, ue := range t.Fabric.UEs {
		addresses = append(addresses, t.IP.Nodes[ue].Address)
	}
	t.OpenRNI(addresses, rni.Callbacks{
		Allow: []netip.Prefix{ipnet.Prefix},
		Resolve: func(_ context.Context, name string) ([]netip.Addr, error) {
			address, err := t.IP.Resolve(name)
			return []netip.Addr{address}, err
		},
		Dial: func(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
			const patience = 5 * time.Second
			ctx, cancel := context.WithTimeout(ctx, patience)
			defer cancel()
			return node.DialContext(ctx, "tcp", to.String())
		},
		OnFailure: func(err error) {
			l.mu.Lock()
			defer l.mu.Unlock()
			l.rniFailure = fmt.Errorf("RNI: %w", err)
		},
	})
	t.RNI.Serve(listener)
	l.rniURL = "http://" + net.JoinHostPort(name, port) + rni.BasePath
	t.Env = append(t.Env, "VREMU_RNI="+l.rniURL)
	return nil
}

// runRadio passes the radio's readings on, if anything takes them.
func (l *Lab) runRadio() {
	t := &l.bed
	if t.RNI == nil && l.builtin == nil {
		return
	}
	t.TellCell = func(cell scheme.NodeID, readings []scheme.RadioReading) {
		if l.builtin.has(cell) {
			l.builtin.Cluster.Node(cell).ReportRadio(readings)
		}
	}
	t.FeedRNI()
	l.tasks.Go(func() { t.RunRadio(l.ctx, l.began) })
}
