package ipnet

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"syscall"
	"time"
)

// startPatience is how long a command may take to open its port.
const startPatience = 30 * time.Second

// Process is a node's command, once started.
type Process struct {
	node    *Node
	command *exec.Cmd
	ended   chan struct{}
}

// Env returns what a process in the node finds in its environment, given what all nodes' do.
func (n *Node) Env(shared []string) []string {
	return append(slices.Clip(shared), "VREMU_NODE="+n.Name)
}

// Start starts a command in the node, with env added to its environment.
func (n *Node) Start(command *exec.Cmd, env ...string) error {
	command.Env = append(command.Environ(), n.Env(env)...)
	return n.Door().Start(command)
}

// StartCommand starts the node's own command. It ends with the network.
func (n *Node) StartCommand(output *os.File, env ...string) (*Process, error) {
	p := &Process{node: n, command: exec.Command(n.Command[0], n.Command[1:]...), ended: make(chan struct{})}
	// In a session of its own, Ctrl-C reaches it only through the lab's end.
	p.command.Stdout, p.command.Stderr, p.command.SysProcAttr = output, output, &syscall.SysProcAttr{Setsid: true}
	if err := n.Start(p.command, env...); err != nil {
		return nil, fmt.Errorf("the command of %s: %w", n.Name, err)
	}
	go func() {
		_ = p.command.Wait()
		close(p.ended)
	}()
	return p, nil
}

// State returns how the command ended, or nil.
func (p *Process) State() *os.ProcessState {
	select {
	case <-p.ended:
		return p.command.ProcessState
	default:
		return nil
	}
}

// Err returns an error once the command has failed. To end with status 0 is no failure: daemons do.
func (p *Process) Err() error {
	if state := p.State(); state != nil && !state.Success() {
		return fmt.Errorf("the command of %s ended with %s", p.node.Name, state)
	}
	return nil
}

// AwaitPort waits until something listens on the node's TCP port, if it has one. It makes no connection.
func (p *Process) AwaitPort(ctx context.Context) error {
	n := p.node
	if n.Port == 0 {
		return p.Err()
	}
	listening := regexp.MustCompile(fmt.Sprintf(`(?m)^ *\d+: \w+:%04X \w+:0000 0A `, n.Port))
	ctx, cancel := context.WithTimeoutCause(ctx, startPatience,
		fmt.Errorf("after %v, the command of %s does not listen on TCP port %d", startPatience, n.Name, n.Port))
	defer cancel()
	for p.Err() == nil {
		var sockets []byte
		if err := n.stack.Do(func() (err error) {
			v6, _ := os.ReadFile("/proc/thread-self/net/tcp6") // the kernel may have no IPv6
			sockets, err = os.ReadFile("/proc/thread-self/net/tcp")
			sockets = append(sockets, v6...)
			return err
		}); err != nil || listening.Match(sockets) {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(10 * time.Millisecond):
		}
	}
	return p.Err()
}
