package emu

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/vremu/vremu/emu/internal/ipnet"
	"github.com/vremu/vremu/emu/internal/space"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
)

// ErrNoNamespaces is in every error that says what the host lacks for [Netns] or a [Lab].
var ErrNoNamespaces = space.ErrUnavailable

// Netns puts every node in a network namespace of its own, and shapes IP packets between them.
func Netns() Option { return func(o *options) { o.netns = true } }

// CheckNamespaces returns what keeps this process from using [Netns] or a [Lab], or nil.
func CheckNamespaces() error { return space.Check() }

// Rootless lets a program without privilege run a lab in a child. It calls start with the attributes that put the child
// in a user namespace, and explains a refusal. If this process needs no such child, it returns false at once.
func Rootless(start func(*syscall.SysProcAttr) error) (started bool, err error) {
	if space.Privileged() {
		return false, nil
	}
	if err := space.CheckTUN(); err != nil {
		return false, err
	}
	if err := start(space.UserNamespace()); err != nil {
		return false, space.UserNamespaceError(err)
	}
	return true, nil
}

// checkNamespaces refuses, before any work, what the run could not do.
func (o *options) checkNamespaces(s *scenario.Scenario) error {
	for _, node := range s.Nodes {
		switch field := "nodes." + node.Name + ".command"; {
		case len(node.Command) == 0:
		case node.Role != scheme.Host && node.Role != scheme.Router:
			return badInput(s.Name, field, fmt.Sprintf("a run measures the built-in %s, which this replaces", node.Role),
				"use vremu lab, or move the command to a host")
		case !o.netns:
			return badInput(s.Name, field, "a command needs a namespace to run in", "add --netns, or use vremu lab")
		}
	}
	switch {
	case !o.netns:
		return nil
	case s.Engine == scenario.Model:
		return badInput(s.Name, "engine", "the model has no packets to put in namespaces", "use --engine emu")
	default:
		return space.Check()
	}
}

func badInput(file, field, cause, fix string) error {
	return &scenario.Error{Problems: []scenario.Problem{{File: file, Field: field, Cause: cause, Fix: fix}}}
}

// namespaces is the testbed's state when its nodes are in namespaces. On loopback it is zero.
type namespaces struct {
	ip        *ipnet.Network
	processes map[string]*ipnet.Process
	// env is added to the environment of the nodes' commands.
	env []string
}

func (t *testbed) startNamespaces() (err error) {
	if t.ip, err = ipnet.New(t.scenario, t.fabric, t.clock); err == nil {
		t.undo = append(t.undo, t.ip.Close)
	}
	return err
}

func (t *testbed) openNamespacedSockets() error {
	if t.ip == nil {
		if err := t.startNamespaces(); err != nil {
			return err
		}
	}
	t.sockets = make([]socket, len(t.scenario.Nodes))
	for id, node := range t.scenario.Nodes {
		if node.Role == scheme.Router || node.Role == scheme.Host {
			continue
		}
		opened, err := t.ip.Nodes[id].OpenSocket()
		if err != nil {
			return fmt.Errorf("opening the socket of %s: %w", node.Name, err)
		}
		t.sockets[id], t.undo = opened, append(t.undo, func() { _ = opened.Close() })
		if node.Role == scheme.Origin {
			t.sockets[id] = withDevices{opened, t.ip}
		}
	}
	return nil
}

// withDevices is the one socket whose drops include those of every device, as a router has no socket.
type withDevices struct {
	*ipnet.Socket
	devices *ipnet.Network
}

func (s withDevices) KernelDrops() (int64, error) {
	own, ownErr := s.Socket.KernelDrops()
	devices, err := s.devices.Drops()
	return own + devices, errors.Join(ownErr, err)
}

// startCommands starts each node's command once the one before has opened its port.
func (t *testbed) startCommands(ctx context.Context, output func(node string) (*os.File, error)) error {
	t.processes = map[string]*ipnet.Process{}
	for id, node := range t.scenario.Nodes {
		if len(node.Command) == 0 {
			continue
		}
		file, err := output(node.Name)
		if err != nil {
			return err
		}
		if t.processes[node.Name], err = t.ip.Nodes[id].StartCommand(file, t.env...); err != nil {
			return err
		}
		if err := t.processes[node.Name].AwaitPort(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (t *testbed) commandsErr() (err error) {
	for _, node := range t.scenario.Nodes {
		if process := t.processes[node.Name]; process != nil {
			err = errors.Join(err, process.Err())
		}
	}
	return err
}

func (t *testbed) namespaceBasis() []string {
	if t.ip == nil {
		return nil
	}
	return []string{"namespaces: each node had a network stack of its own, and links carried its IP packets"}
}
