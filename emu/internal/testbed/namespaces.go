package testbed

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/vremu/vremu/emu/internal/ipnet"
	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/scheme"
)

// CheckNamespaces refuses, before any work, what a run could not do with namespaces, or without.
func CheckNamespaces(s *scenario.Scenario, wanted bool) error {
	for _, node := range s.Nodes {
		switch field := "nodes." + node.Name + ".command"; {
		case len(node.Command) == 0:
		case node.Role != scheme.Host && node.Role != scheme.Router:
			return BadInput(s.Name, field, fmt.Sprintf("a run measures the built-in %s, which this replaces", node.Role),
				"use vremu lab, or move the command to a host")
		case !wanted:
			return BadInput(s.Name, field, "a command needs a namespace to run in", "add --netns, or use vremu lab")
		}
	}
	switch {
	case !wanted:
		return nil
	case s.Engine == scenario.Model:
		return BadInput(s.Name, "engine", "the model has no packets to put in namespaces", "use --engine emu")
	default:
		return namespace.Check()
	}
}

// StartNamespaces gives every node a namespace, and joins them by the fabric.
func (t *Testbed) StartNamespaces() (err error) {
	if t.IP, err = ipnet.New(t.Scenario, t.Fabric, t.Clock); err == nil {
		t.OnClose(t.IP.Close)
	}
	return err
}

// OpenNamespacedSockets opens the built-in nodes' sockets, each in its namespace.
func (t *Testbed) OpenNamespacedSockets() error {
	if t.IP == nil {
		if err := t.StartNamespaces(); err != nil {
			return err
		}
	}
	t.Sockets = make([]Socket, len(t.Scenario.Nodes))
	for id, node := range t.Scenario.Nodes {
		if node.Role == scheme.Router || node.Role == scheme.Host {
			continue
		}
		opened, err := t.IP.Nodes[id].OpenSocket()
		if err != nil {
			return fmt.Errorf("opening the socket of %s: %w", node.Name, err)
		}
		t.Sockets[id] = opened
		t.OnClose(func() { _ = opened.Close() })
		if node.Role == scheme.Origin {
			t.Sockets[id] = withDevices{opened, t.IP}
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

// StartCommands starts each node's command once the one before has opened its port.
func (t *Testbed) StartCommands(ctx context.Context, output func(node string) (*os.File, error)) error {
	t.Processes = map[string]*ipnet.Process{}
	for id, node := range t.Scenario.Nodes {
		if len(node.Command) == 0 {
			continue
		}
		file, err := output(node.Name)
		if err != nil {
			return err
		}
		if t.Processes[node.Name], err = t.IP.Nodes[id].StartCommand(file, t.Env...); err != nil {
			return err
		}
		if err := t.Processes[node.Name].AwaitPort(ctx); err != nil {
			return err
		}
	}
	return nil
}

// CommandsErr says which of the nodes' commands have failed.
func (t *Testbed) CommandsErr() (err error) {
	for _, node := range t.Scenario.Nodes {
		if process := t.Processes[node.Name]; process != nil {
			err = errors.Join(err, process.Err())
		}
	}
	return err
}
