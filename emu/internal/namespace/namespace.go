// Package namespace makes Linux namespaces that have no name. Only descriptors and processes hold them, so they vanish
// with their owner, however it ends.
package namespace

import (
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Stack is a network namespace with a host name of its own. It is safe for concurrent use.
type Stack struct {
	net, uts *os.File
}

// New makes a stack and runs setUp inside it. The caller must close it.
func New(hostname string, setUp func() error) (*Stack, error) {
	s := &Stack{}
	err := onSpareThread(func() (err error) {
		if err := unix.Unshare(unix.CLONE_NEWNET | unix.CLONE_NEWUTS); err != nil {
			return refusal("a network namespace", "user.max_net_namespaces", err)
		}
		if s.net, err = os.Open("/proc/thread-self/ns/net"); err != nil {
			return err
		}
		if s.uts, err = os.Open("/proc/thread-self/ns/uts"); err != nil {
			return err
		}
		if err := unix.Sethostname([]byte(hostname)); err != nil {
			return os.NewSyscallError("sethostname", err)
		}
		return setUp()
	})
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Do runs work inside the network namespace. Sockets that it opens stay there; goroutines that it starts are outside.
func (s *Stack) Do(work func() error) error {
	return onSpareThread(func() error {
		if err := s.enter(); err != nil {
			return err
		}
		return work()
	})
}

func (s *Stack) enter() error {
	return withDescriptor(s.net, func(fd int) error { return netns.Set(netns.NsHandle(fd)) })
}

// Close lets go of the namespaces.
func (s *Stack) Close() {
	_, _ = s.net.Close(), s.uts.Close() // either may be nil
}

// withDescriptor keeps a file open while its descriptor is used to enter a namespace.
func withDescriptor(file *os.File, enter func(fd int) error) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	if closed := raw.Control(func(fd uintptr) { err = enter(int(fd)) }); closed != nil || errors.Is(err, unix.ESRCH) {
		return fmt.Errorf("the lab is down: %w", os.ErrClosed)
	}
	return os.NewSyscallError("setns", err)
}

// onSpareThread runs work on a thread that ends with it, so that no other goroutine meets what it changed.
// Going back is no alternative: from a user namespace there is no way back to the host's network.
func onSpareThread(work func() error) error {
	done := make(chan error, 1)
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			done <- work()
			return
		}
		// The main thread cannot end. While it is held here, the next goroutine gets another.
		defer runtime.UnlockOSThread()
		done <- onSpareThread(work)
	}()
	return <-done
}
