package emu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vremu/vremu/emu/internal/control"
	"github.com/vremu/vremu/emu/internal/ipnet"
	"github.com/vremu/vremu/emu/internal/space"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes"
)

// wakeLead covers the time that a virtual machine takes to wake an idle core.
const wakeLead = 200 * time.Microsecond

// LabOptions is what a lab has besides its network. The zero value is the network and the nodes' commands.
type LabOptions struct {
	// Name, if set, lets the same user's other processes reach the lab through [OpenLab].
	Name string
	// Builtin starts the origin, core, cells and UEs that no command replaces.
	Builtin bool
	// RNI is where to serve the RNI API: a node, and perhaps a port, as in "core:8080".
	RNI string
	// Folder, if set, takes each command's output as NODE.log, and the files of Capture.
	Folder string
	// Capture names links as [Capture] does.
	Capture []string
	// Output takes the commands' output if there is no Folder. Without either, only a lab with a name keeps it.
	Output *os.File
}

// Lab is a scenario's network in namespaces, for other programs to use. docs/labs.md describes it. Its namespaces
// and processes end with the process that started it, however that ends. It is safe for concurrent use.
type Lab struct {
	bed     testbed
	options LabOptions
	control *control.Server
	began   time.Duration
	builtin *builtinNodes
	logs    map[string]string
	rniURL  string

	ctx     context.Context
	stop    context.CancelFunc
	tasks   sync.WaitGroup
	closing sync.Once
	closed  chan struct{}
	err     error

	mu         sync.Mutex
	changed    map[int]scenario.State // by link, what Set last made of it
	rniFailure error
}

// StartLab returns once the nodes' commands have opened their ports; ctx bounds only that. After an error nothing of
// the lab is left. Otherwise the caller must close it.
func StartLab(ctx context.Context, s *scenario.Scenario, with LabOptions) (*Lab, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Dilation != 1 {
		return nil, badInput(s.Name, "dilation", "the programs in a lab keep the wall clock's time", "remove it")
	}
	if slices.ContainsFunc(s.Events, func(e scenario.Event) bool { return e.Node != "" }) {
		return nil, badInput(s.Name, "events.node", "a lab does not stop its nodes", "cut the node's links with outage: true, or use vremu run --netns")
	}
	l := &Lab{
		bed: testbed{scenario: s}, options: with, closed: make(chan struct{}),
		logs: map[string]string{}, changed: map[int]scenario.State{},
	}
	l.ctx, l.stop = context.WithCancel(context.Background())
	if err := l.start(ctx); err != nil {
		err = errors.Join(err, l.lastWords())
		_ = l.Close()
		return nil, err
	}
	return l, nil
}

func (l *Lab) start(ctx context.Context) (err error) {
	t, o := &l.bed, &options{folder: l.options.Folder, inspectionOptions: inspectionOptions{captured: l.options.Capture}}
	if err := cmp.Or(o.checkInspection(t.scenario), space.Check()); err != nil {
		return err
	}
	if name := l.options.Name; name != "" {
		if l.control, err = control.Claim(name); err != nil {
			return err
		}
		t.env = append(t.env, LabVariable+"="+name)
	}
	if err := t.startLinks(topology.New(t.scenario)); err != nil {
		return err
	}
	t.clock.WakeEarly(wakeLead)
	if err := t.startNamespaces(); err != nil {
		return err
	}
	if err := l.startRNI(); err != nil {
		return err
	}
	if o.folder != "" {
		if err := os.MkdirAll(o.folder, 0o777); err != nil {
			return err
		}
	}
	defer func() {
		for i := 0; err != nil && i < len(o.made); i++ {
			_ = os.RemoveAll(o.made[i])
		}
	}()
	var inspected nodes.Config
	if err := t.startInspection(o, &inspected); err != nil {
		return err
	}
	if l.options.Builtin {
		if err := l.startBuiltin(ctx, inspected.KeyLog); err != nil {
			return err
		}
	}
	t.clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		l.began = now
		t.fabric.Begin(now)
	})
	t.clock.TakeLateness()
	l.runRadio()
	if err := t.startCommands(ctx, l.output); err != nil {
		return err
	}
	if l.control != nil {
		l.control.Serve(l.answer)
	}
	return ctx.Err()
}

func (l *Lab) output(node string) (*os.File, error) {
	folder := l.options.Folder
	switch {
	case folder != "":
	case l.options.Output != nil:
		return l.options.Output, nil
	case l.control != nil:
		folder = l.control.Folder()
	}
	path := os.DevNull
	if folder != "" {
		path = filepath.Join(folder, node+".log")
		l.logs[node] = path
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err == nil {
		l.bed.undo = append(l.bed.undo, func() { _ = file.Close() })
	}
	return file, err
}

// lastWords returns the end of what each failed command wrote, as its log may be about to go.
func (l *Lab) lastWords() (err error) {
	const most = 2000
	for name, path := range l.logs {
		if process := l.bed.processes[name]; process != nil && process.Err() != nil {
			if text, _ := os.ReadFile(path); len(text) > 0 {
				err = errors.Join(err, fmt.Errorf("%s wrote: %s", name, strings.TrimSpace(string(text[max(0, len(text)-most):]))))
			}
		}
	}
	return err
}

func (l *Lab) node(name string) (*ipnet.Node, error) {
	if node := l.bed.ip.Named(name); node != nil {
		return node, nil
	}
	var names []string
	for _, node := range l.bed.ip.Nodes {
		names = append(names, node.Name)
	}
	return nil, badInput("", "", fmt.Sprintf("no node is named %.70q", name), fmt.Sprintf("the nodes are %.200s", strings.Join(names, ", ")))
}

// Addr returns a node's address, which is not valid if there is no such node.
func (l *Lab) Addr(node string) netip.Addr {
	if n := l.bed.ip.Named(node); n != nil {
		return n.Address
	}
	return netip.Addr{}
}

// Listen is [net.Listen] in a node, for TCP. The caller must close the listener.
func (l *Lab) Listen(node, network, address string) (net.Listener, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.Listen(network, address)
}

// ListenPacket is [net.ListenPacket] in a node, for UDP. The caller must close the connection.
func (l *Lab) ListenPacket(node, network, address string) (net.PacketConn, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.ListenPacket(network, address)
}

// Dial connects from a node, by TCP or UDP. The address may name a node, as in "server:80".
func (l *Lab) Dial(ctx context.Context, node, network, address string) (net.Conn, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.DialContext(ctx, network, address)
}

// Start is [exec.Cmd.Start] in a node. The process ends with the lab at the latest; the caller must wait for it.
func (l *Lab) Start(node string, command *exec.Cmd) error {
	n, err := l.node(node)
	if err != nil {
		return err
	}
	return n.Start(command, l.bed.env...)
}

// ExposeHostPort lets a client node reach a "tcp" or "udp" port of the host's loopback by way of a server node:
// as that port of the server, and of its own 127.0.0.1. A client can have one such server.
func (l *Lab) ExposeHostPort(client, server, network string, port uint16) error {
	from, fromErr := l.node(client)
	to, toErr := l.node(server)
	switch {
	case fromErr != nil || toErr != nil:
		return cmp.Or(fromErr, toErr)
	case network != "tcp" && network != "udp":
		return net.UnknownNetworkError(network)
	case port == 0 || from == to:
		return errors.New("exposing a port takes a port above 0, and two nodes")
	}
	if err := to.Relay(l.ctx, &l.tasks, network, port); err != nil {
		return err
	}
	return from.Borrow(to, network, port)
}

// Close ends the lab's processes and removes its network. It reports a capture that is incomplete.
func (l *Lab) Close() error {
	l.closing.Do(func() {
		l.stop()
		l.tasks.Wait()
		l.bed.close()
		var notes result.Summary
		if l.bed.finishInspection(&notes); len(notes.Basis) > 0 {
			l.err = errors.New(notes.Basis[0])
		}
		if l.control != nil {
			l.control.Close()
		}
		close(l.closed)
	})
	return l.err
}
