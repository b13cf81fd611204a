package linkmodel

import (
	"errors"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// timer is a timerfd. The runtime's timers round short waits up to a millisecond; this one has no slack.
//
// It is read through the runtime's poller, so the thread that it wakes goes on to run the packet's reader too.
// A thread of its own would have to wake a second one for each packet, and on a busy core every wake-up may have to
// wait for the kernel's next tick.
type timer struct {
	fd   uintptr
	file *os.File
	raw  syscall.RawConn
}

func newTimer() (*timer, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	t := &timer{fd: uintptr(fd), file: os.NewFile(uintptr(fd), "timerfd")}
	if t.raw, err = t.file.SyscallConn(); err != nil {
		return nil, errors.Join(err, t.file.Close())
	}
	return t, nil
}

// set replaces the deadline. Any goroutine may call it, until close.
func (t *timer) set(wait time.Duration) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(wait, 1)))} // zero would disarm it
	_, _, errno := unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, t.fd, 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
	if errno != 0 {
		panic(os.NewSyscallError("timerfd_settime", errno)) // only a closed descriptor fails
	}
}

func (t *timer) wait() {
	if err := t.raw.Read(expired); err != nil {
		panic(err) // likewise
	}
}

func expired(fd uintptr) bool {
	var count uint64
	_, _, errno := unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&count)), unsafe.Sizeof(count))
	return errno == 0
}

func (t *timer) close() { _ = t.file.Close() }
