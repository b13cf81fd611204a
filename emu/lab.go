package emu

import (
	"context"
	"net"
	"net/netip"
	"os"
	"os/exec"

	"github.com/vremu/vremu/emu/internal/control"
	"github.com/vremu/vremu/emu/internal/netlab"
	"github.com/vremu/vremu/emu/scenario"
)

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
type Lab struct{ lab *netlab.Lab }

// StartLab returns once the nodes' commands have opened their ports; ctx bounds only that. After an error nothing of
// the lab is left. Otherwise the caller must close it.
func StartLab(ctx context.Context, s *scenario.Scenario, with LabOptions) (*Lab, error) {
	lab, err := netlab.Start(ctx, s, netlab.Options(with))
	if err != nil {
		return nil, err
	}
	return &Lab{lab}, nil
}

// Addr returns a node's address, which is not valid if there is no such node.
func (l *Lab) Addr(node string) netip.Addr { return l.lab.Addr(node) }

// Listen is [net.Listen] in a node, for TCP. The caller must close the listener.
func (l *Lab) Listen(node, network, address string) (net.Listener, error) {
	return l.lab.Listen(node, network, address)
}

// ListenPacket is [net.ListenPacket] in a node, for UDP. The caller must close the connection.
func (l *Lab) ListenPacket(node, network, address string) (net.PacketConn, error) {
	return l.lab.ListenPacket(node, network, address)
}

// Dial connects from a node, by TCP or UDP. The address may name a node, as in "server:80".
func (l *Lab) Dial(ctx context.Context, node, network, address string) (net.Conn, error) {
	return l.lab.Dial(ctx, node, network, address)
}

// Start is [exec.Cmd.Start] in a node. The process ends with the lab at the latest; the caller must wait for it.
func (l *Lab) Start(node string, command *exec.Cmd) error { return l.lab.Start(node, command) }

// ExposeHostPort lets a client node reach a "tcp" or "udp" port of the host's loopback by way of a server node:
// as that port of the server, and of its own 127.0.0.1. A client can have one such server.
func (l *Lab) ExposeHostPort(client, server, network string, port uint16) error {
	return l.lab.ExposeHostPort(client, server, network, port)
}

// Set changes links, given by name or by their ends as in "core-cell1", or moves a UE. Each setting is key=value, as in
// "delay=80ms", "up.rate=1Mbit/s", "outage=true" or "position=[300m,0m]". After an error nothing has changed.
func (l *Lab) Set(target string, settings ...string) error { return l.lab.Set(target, settings...) }

// Status returns the lab's state.
func (l *Lab) Status() (*LabStatus, error) { return publishStatus(l.lab.Status()) }

// Close ends the lab's processes and removes its network. It reports a capture that is incomplete.
func (l *Lab) Close() error { return l.lab.Close() }

// Wait returns once the lab is down and has answered whoever asked for that. A process that is there only to hold a lab
// may then exit.
func (l *Lab) Wait() { l.lab.Wait() }

// LabVariable is the environment variable that gives a lab's programs its name.
const LabVariable = netlab.Variable

// Errors about a lab's name.
var (
	ErrLabName   = control.ErrName
	ErrLabExists = control.ErrExists
	ErrNoSuchLab = control.ErrNotFound
)

// Labs returns the names of this user's labs, and removes the files of any that were killed.
func Labs() ([]string, error) { return control.List() }

// RemoteLab is a [Lab] that another process of the same user has started.
type RemoteLab struct{ lab netlab.Remote }

// OpenLab returns the lab of a name. Its methods fail with [ErrNoSuchLab] if that is not up.
func OpenLab(name string) RemoteLab { return RemoteLab{netlab.Remote(name)} }

// Status is [Lab.Status].
func (r RemoteLab) Status() (*LabStatus, error) { return publishStatus(r.lab.Status()) }

// Set is [Lab.Set]. The path of a trace should be absolute.
func (r RemoteLab) Set(target string, settings ...string) error {
	return r.lab.Set(target, settings...)
}

// Start is [Lab.Start]. The command is this process's child.
func (r RemoteLab) Start(node string, command *exec.Cmd) error { return r.lab.Start(node, command) }

// Down is [Lab.Close].
func (r RemoteLab) Down() error { return r.lab.Down() }
