package namespace

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Group is the PID and mount namespace that all of a lab's processes share.
type Group struct {
	keeper   *exec.Cmd
	handle   *os.File // the keeper's pidfd
	lifeline io.Closer
}

// NewGroup makes a group whose processes see hosts as /etc/hosts. The caller must close it.
func NewGroup(hosts string) (*Group, error) {
	pidfd := -1
	keeper := &exec.Cmd{Path: "/proc/self/exe", Args: []string{keeperName}, Dir: "/", SysProcAttr: &syscall.SysProcAttr{
		Cloneflags: unix.CLONE_NEWPID | unix.CLONE_NEWNS, Setsid: true, PidFD: &pidfd,
	}}
	lifeline, err := keeper.StdinPipe()
	if err != nil {
		return nil, err
	}
	answer, err := keeper.StdoutPipe()
	if err != nil {
		return nil, errors.Join(err, lifeline.Close())
	}
	if err := keeper.Start(); err != nil {
		return nil, refusal("a PID and a mount namespace", "user.max_pid_namespaces", err)
	}
	g := &Group{keeper: keeper, handle: os.NewFile(uintptr(pidfd), "pidfd"), lifeline: lifeline}
	_ = gob.NewEncoder(lifeline).Encode(hosts) // a keeper that did not get them does not answer
	switch said, _ := io.ReadAll(answer); {
	case string(said) != keeperName:
		err = fmt.Errorf("%w: giving the nodes their names: %.200q", ErrUnavailable, said)
	case pidfd < 0:
		err = fmt.Errorf("%w: it takes Linux 5.8 or later", ErrUnavailable)
	default:
		return g, nil
	}
	g.Close()
	return nil, err
}

// Close ends every process of the group: by SIGTERM, and after a second by SIGKILL.
func (g *Group) Close() {
	_, _ = g.lifeline.Close(), g.handle.Close()
	ended := make(chan struct{})
	go func() {
		_ = g.keeper.Wait()
		close(ended)
	}()
	// The kernel holds the keeper back until the dead have been waited for, which their parents may never do.
	select {
	case <-ended:
	case <-time.After(2 * grace):
	}
}

// Door is the descriptors that lead into a stack and a group. They may be passed to another process.
type Door [3]*os.File

// Door returns the way into a stack. It is valid until either is closed.
func (g *Group) Door(s *Stack) Door { return Door{s.net, s.uts, g.handle} }

// Start starts a command behind the door, as [exec.Cmd.Start] does.
func (d Door) Start(command *exec.Cmd) error {
	folder, err := os.Getwd()
	if err != nil {
		return err
	}
	return onSpareThread(func() error {
		// A thread may change its mount namespace only if it shares its working folder with no other.
		if err := unix.Unshare(unix.CLONE_FS); err != nil {
			return os.NewSyscallError("unshare", err)
		}
		for i, kinds := range []int{unix.CLONE_NEWNET, unix.CLONE_NEWUTS, unix.CLONE_NEWNS | unix.CLONE_NEWPID} {
			if err := withDescriptor(d[i], func(fd int) error { return unix.Setns(fd, kinds) }); errors.Is(err, unix.EPERM) {
				return errors.New("entering a node takes root, or being started by the command of vremu lab run")
			} else if err != nil {
				return err
			}
		}
		if err := os.Chdir(folder); err != nil {
			return err
		}
		return command.Start()
	})
}
