package codec

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

var errGarbled = errors.New("ffmpeg's answer makes no sense")

// process is a running ffmpeg that answers each picture with one picture.
type process struct {
	command *exec.Cmd
	// socket is its input and output. Calls on it block, so the caller's thread hands its core straight to the process.
	socket *os.File
	ended  chan struct{}
	log    firstBytes // to be read once it has ended

	cores   unix.CPUSet
	charged time.Duration
}

func startProcess(program string, arguments []string) (*process, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("start %s: %w", program, err)
	}
	theirs := os.NewFile(uintptr(pair[1]), "vremu")
	defer theirs.Close()
	p := &process{
		command: exec.Command(program, arguments...), socket: os.NewFile(uintptr(pair[0]), "ffmpeg"), ended: make(chan struct{}),
	}
	p.command.Stdin, p.command.Stdout, p.command.Stderr = theirs, theirs, &p.log
	// In a group of its own it is spared the terminal's interrupt, after which vremu still has work to finish.
	p.command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	p.command.WaitDelay = time.Second

	started := make(chan error)
	go func() {
		defer close(p.ended)
		// Pdeathsig fires when the forking thread ends, so keep that thread for as long as the process lives.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := p.command.Start()
		started <- err
		if err == nil {
			_ = p.command.Wait() // ProcessState says how it ended
		}
	}()
	if err := <-started; err != nil {
		return nil, errors.Join(fmt.Errorf("start %s: %w", program, err), p.socket.Close())
	}
	const nicest = 19
	_ = unix.Setpriority(unix.PRIO_PGRP, p.command.Process.Pid, nicest) // if a sandbox refuses, the audit shows the effect
	return p, nil
}

// exchange sends request and reads a picture of at most limit bytes into answer. It returns the CPU time that the
// process has used since the last exchange. If it fails, the process has been stopped.
func (p *process) exchange(request []byte, answer *[]byte, limit int, patience time.Duration) (time.Duration, error) {
	p.followCaller()
	watchdog := time.AfterFunc(patience, p.kill)
	_, err := p.socket.Write(request)
	if err == nil {
		*answer, err = readAVIFrame(p.socket, *answer, limit)
	}
	var cpu time.Duration
	if err == nil {
		cpu, err = p.takeCPU()
	}
	if err != nil && !errors.Is(err, errGarbled) {
		select { // let it say why it is ending
		case <-p.ended:
		case <-time.After(time.Second):
		}
	}
	inTime := watchdog.Stop()
	if err == nil && inTime {
		return cpu, nil
	}
	p.stop()
	switch {
	case !inTime:
		return 0, fmt.Errorf("%s gave no answer within %s and was stopped%s", p.command.Path, patience, &p.log)
	case errors.Is(err, errGarbled):
		return 0, err
	}
	return 0, fmt.Errorf("%s ended (%s)%s", p.command.Path, p.command.ProcessState, &p.log)
}

// followCaller binds the process to the calling thread's cores, so that a job takes one core wherever its work is done.
func (p *process) followCaller() {
	var cores unix.CPUSet
	if unix.SchedGetaffinity(0, &cores) != nil || cores == p.cores {
		return
	}
	p.cores = cores
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.command.Process.Pid))
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			_ = unix.SchedSetaffinity(id, &cores)
		}
	}
}

// takeCPU reads the process's CPU clock, which counts nanoseconds over all its threads.
func (p *process) takeCPU() (time.Duration, error) {
	pid := p.command.Process.Pid
	// The clock of a process that is running on another core lags by up to a tick. It is about to wait for input.
	for tries := 0; p.cores.Count() > 1 && tries < 20 && isRunning(pid); tries++ {
		_ = unix.Nanosleep(&unix.Timespec{Nsec: 20_000}, nil)
	}
	const schedulerClock = 2
	var now unix.Timespec
	if err := unix.ClockGettime(int32(^pid<<3|schedulerClock), &now); err != nil { // as clock_getcpuclockid(3)
		return 0, err
	}
	before := p.charged
	p.charged = time.Duration(now.Nano())
	return p.charged - before, nil
}

func isRunning(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return bytes.Contains(stat, []byte(") R "))
}

// kill ends the process and any that it started, and wakes a caller that waits for it.
func (p *process) kill() {
	select {
	case <-p.ended: // its number may be another's by now
	default:
		_ = unix.Kill(-p.command.Process.Pid, unix.SIGKILL)
	}
	if raw, err := p.socket.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.Shutdown(int(fd), unix.SHUT_RDWR) })
	}
}

// stop returns once the process is gone. It holds nothing that needs saving.
func (p *process) stop() {
	p.kill()
	<-p.ended
	_ = p.socket.Close()
}

// firstBytes keeps the start of a log, where the cause of a failure stands.
type firstBytes struct{ text []byte }

func (f *firstBytes) Write(data []byte) (int, error) {
	const limit = 600
	f.text = append(f.text, data[:min(len(data), limit-len(f.text))]...)
	return len(data), nil
}

// String returns the log as the end of an error message.
func (f *firstBytes) String() string {
	text := strings.TrimSpace(string(f.text))
	if text == "" {
		return ""
	}
	return ": " + strconv.Quote(strings.ReplaceAll(text, "\n", "; "))
}
