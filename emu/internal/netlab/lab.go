// Package netlab is the labs: a scenario's network in namespaces, for other programs to use. Package emu gives its
// types and methods to users, and states their contracts.
package netlab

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
	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/nodes"
)

// wakeLead covers the time that a virtual machine takes to wake an idle core.
const wakeLead = 200 * time.Microsecond

// Options is emu.LabOptions.
type Options struct {
	Name    string
	Builtin bool
	RNI     string
	Folder  string
	Capture []string
	Output  *os.File
}

// Lab is safe for concurrent use.
type Lab struct {
	bed     testbed.Testbed
	options Options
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

// Start leaves nothing of the lab after an error.
func Start(ctx context.Context, s *scenario.Scenario, with Options) (*Lab, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Dilation != 1 {
		return nil, testbed.BadInput(s.Name, "dilation", "the programs in a lab keep the wall clock's time", "remove it")
	}
	if slices.ContainsFunc(s.Events, func(e scenario.Event) bool { return e.Node != "" }) {
		return nil, testbed.BadInput(s.Name, "events.node", "a lab does not stop its nodes", "cut the node's links with outage: true, or use vremu run --netns")
	}
	l := &Lab{
		bed: testbed.Testbed{Scenario: s}, options: with, closed: make(chan struct{}),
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
	t, inspection := &l.bed, &testbed.Inspection{Folder: l.options.Folder, Captured: l.options.Capture}
	if err := cmp.Or(inspection.Check(t.Scenario), namespace.Check()); err != nil {
		return err
	}
	if name := l.options.Name; name != "" {
		if l.control, err = control.Claim(name); err != nil {
			return err
		}
		t.Env = append(t.Env, Variable+"="+name)
	}
	if err := t.StartLinks(topology.New(t.Scenario)); err != nil {
		return err
	}
	t.Clock.WakeEarly(wakeLead)
	if err := t.StartNamespaces(); err != nil {
		return err
	}
	if err := l.startRNI(); err != nil {
		return err
	}
	if l.options.Folder != "" {
		if err := os.MkdirAll(l.options.Folder, 0o777); err != nil {
			return err
		}
	}
	defer func() {
		if err != nil {
			inspection.Discard()
		}
	}()
	var inspected nodes.Config
	if err := t.StartInspection(inspection, &inspected); err != nil {
		return err
	}
	if l.options.Builtin {
		if err := l.startBuiltin(ctx, inspected.KeyLog); err != nil {
			return err
		}
	}
	t.Clock.Do(func(now time.Duration, _ *linkmodel.Network) {
		l.began = now
		t.Fabric.Begin(now)
	})
	t.Clock.TakeLateness()
	l.runRadio()
	if err := t.StartCommands(ctx, l.output); err != nil {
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
		l.bed.OnClose(func() { _ = file.Close() })
	}
	return file, err
}

// lastWords returns the end of what each failed command wrote, as its log may be about to go.
func (l *Lab) lastWords() (err error) {
	const most = 2000
	for name, path := range l.logs {
		if process := l.bed.Processes[name]; process != nil && process.Err() != nil {
			if text, _ := os.ReadFile(path); len(text) > 0 {
				err = errors.Join(err, fmt.Errorf("%s wrote: %s", name, strings.TrimSpace(string(text[max(0, len(text)-most):]))))
			}
		}
	}
	return err
}

func (l *Lab) node(name string) (*ipnet.Node, error) {
	if node := l.bed.IP.Named(name); node != nil {
		return node, nil
	}
	var names []string
	for _, node := range l.bed.IP.Nodes {
		names = append(names, node.Name)
	}
	return nil, testbed.BadInput("", "", fmt.Sprintf("no node is named %.70q", name), fmt.Sprintf("the nodes are %.200s", strings.Join(names, ", ")))
}

// Addr is emu.Lab.Addr.
func (l *Lab) Addr(node string) netip.Addr {
	if n := l.bed.IP.Named(node); n != nil {
		return n.Address
	}
	return netip.Addr{}
}

// Listen is emu.Lab.Listen.
func (l *Lab) Listen(node, network, address string) (net.Listener, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.Listen(network, address)
}

// ListenPacket is emu.Lab.ListenPacket.
func (l *Lab) ListenPacket(node, network, address string) (net.PacketConn, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.ListenPacket(network, address)
}

// Dial is emu.Lab.Dial.
func (l *Lab) Dial(ctx context.Context, node, network, address string) (net.Conn, error) {
	n, err := l.node(node)
	if err != nil {
		return nil, err
	}
	return n.DialContext(ctx, network, address)
}

// Start is emu.Lab.Start.
func (l *Lab) Start(node string, command *exec.Cmd) error {
	n, err := l.node(node)
	if err != nil {
		return err
	}
	return n.Start(command, l.bed.Env...)
}

// ExposeHostPort is emu.Lab.ExposeHostPort.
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

// Close is emu.Lab.Close.
func (l *Lab) Close() error {
	l.closing.Do(func() {
		l.stop()
		l.tasks.Wait()
		l.bed.Close()
		l.err = l.bed.FinishInspection()
		if l.control != nil {
			l.control.Close()
		}
		close(l.closed)
	})
	return l.err
}
