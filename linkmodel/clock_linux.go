package linkmodel

import (
	"errors"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// timer is a timerfd. The runtime's timers round short waits up to a millisecond; this one has no slack.
type timer struct {
	fd int
}

func newTimer() (*timer, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	return &timer{fd: fd}, nil
}

// set replaces the deadline. Any goroutine may call it, until close.
func (t *timer) set(wait time.Duration) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(wait, 1)))} // zero would disarm it
	if err := unix.TimerfdSettime(t.fd, 0, &spec, nil); err != nil {
		panic(os.NewSyscallError("timerfd_settime", err)) // only a closed descriptor fails
	}
}

// wait blocks the thread, not just the goroutine, so that waking does not depend on the runtime's poller.
func (t *timer) wait() {
	var expirations [8]byte
	for {
		if _, err := unix.Read(t.fd, expirations[:]); !errors.Is(err, unix.EINTR) {
			return
		}
	}
}

func (t *timer) close() { _ = unix.Close(t.fd) }

// claimThread gives the goroutine a thread of its own, which ends with it. The shortest time slice makes Linux 6.12
// and later run the thread as soon as it wakes, without any privilege; earlier kernels ignore it.
func claimThread() {
	runtime.LockOSThread()
	if attr, err := unix.SchedGetAttr(0, 0); err == nil && attr.Policy == unix.SCHED_NORMAL {
		attr.Runtime = uint64(100 * time.Microsecond)
		_ = unix.SchedSetAttr(0, attr, 0)
	}
}
