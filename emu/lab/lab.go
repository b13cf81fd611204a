// Package lab gives a Go test an emulated network, as net/http/httptest gives it a server.
//
//	l := lab.New(t, `
//	version: 1
//	nodes: [{name: client, role: host}, {name: server, role: host}]
//	links: [{between: [client, server], rate: 10Mbit/s, delay: 20ms}]`)
//	go http.Serve(l.Listen("server", ":80"), handler)
//	response, err := l.Client("client").Get("http://server/")
//
// Each node is a network namespace, so the test needs root, or go test -exec 'unshare --user --map-root-user'.
// Without the privilege it is skipped, and says why. docs/labs.md describes labs, and [emu.Lab] is the API without a test.
package lab

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/scenario"
)

// Lab is a test's network. Its methods end the test on an error, so only the test's goroutine may call them;
// other goroutines use the methods of Network. What they open is closed when the test ends.
type Lab struct {
	Network *emu.Lab
	t       testing.TB
	ended   context.Context
}

// New starts the lab that a scenario in YAML describes. It is taken down when the test ends.
func New(t testing.TB, yaml string) *Lab {
	t.Helper()
	return NewWith(t, yaml, emu.LabOptions{})
}

// NewWith is [New] with options. If the test fails, what the nodes' commands wrote goes into its log.
func NewWith(t testing.TB, yaml string, options emu.LabOptions) *Lab {
	t.Helper()
	s, err := scenario.Parse("lab", []byte(yaml), scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if options.Folder == "" && options.Output == nil {
		options.Folder = t.TempDir()
	}
	network, err := emu.StartLab(t.Context(), s, options)
	if errors.Is(err, emu.ErrNoNamespaces) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	ended, end := context.WithCancel(context.WithoutCancel(t.Context()))
	t.Cleanup(func() {
		defer end()
		if status, err := network.Status(); err == nil && t.Failed() {
			for _, node := range status.Nodes {
				if text, _ := os.ReadFile(node.Log); len(text) > 0 {
					t.Logf("%s wrote:\n%s", node.Name, text)
				}
			}
			t.Logf("the lab's audit: %+v", status.Fidelity)
		}
		if err := network.Close(); err != nil {
			t.Error(err)
		}
	})
	return &Lab{network, t, ended}
}

// Listen opens a TCP listener in a node.
func (l *Lab) Listen(node, address string) net.Listener {
	l.t.Helper()
	listener, err := l.Network.Listen(node, "tcp", address)
	l.check(err)
	l.t.Cleanup(func() { _ = listener.Close() })
	return closingListener{listener, l.ended}
}

// closingListener closes its connections with the lab, after which no peer's goodbye could reach them.
type closingListener struct {
	net.Listener
	ended context.Context
}

func (l closingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		context.AfterFunc(l.ended, func() { _ = conn.Close() })
	}
	return conn, err
}

// ListenPacket opens a UDP socket in a node.
func (l *Lab) ListenPacket(node, address string) net.PacketConn {
	l.t.Helper()
	conn, err := l.Network.ListenPacket(node, "udp", address)
	l.check(err)
	l.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// Dial connects from a node, over "tcp" or "udp", to an address such as "server:80".
func (l *Lab) Dial(node, network, address string) net.Conn {
	l.t.Helper()
	conn, err := l.Network.Dial(l.t.Context(), node, network, address)
	l.check(err)
	l.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// Client returns an HTTP client that is in a node. Any goroutine may use it.
func (l *Lab) Client(node string) *http.Client {
	transport := &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		return l.Network.Dial(ctx, node, network, address)
	}}
	l.t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport}
}

// Run runs a program in a node, and returns its standard output. It must exit with 0.
func (l *Lab) Run(node, program string, args ...string) string {
	l.t.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(l.t.Context(), program, args...)
	command.Stdout, command.Stderr = &stdout, &stderr
	l.check(l.Network.Start(node, command))
	if err := command.Wait(); err != nil {
		l.t.Fatalf("%s in %s: %v\n%s%s", command, node, err, &stdout, &stderr)
	}
	return stdout.String()
}

// Set changes a link or moves a UE, as [emu.Lab.Set] does.
func (l *Lab) Set(target string, settings ...string) {
	l.t.Helper()
	l.check(l.Network.Set(target, settings...))
}

// Status returns the lab's state, with its links' counters and its audit.
func (l *Lab) Status() *emu.LabStatus {
	l.t.Helper()
	status, err := l.Network.Status()
	l.check(err)
	return status
}

func (l *Lab) check(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}
