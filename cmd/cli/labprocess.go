package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/emu"
)

// Variables that tell vremu that it has started itself again, and why.
const (
	detachedMark = "VREMU_INTERNAL_DETACHED"
	rootlessMark = "VREMU_INTERNAL_ROOTLESS"
)

// The exit codes that shells use.
const (
	exitCannotRun = 126
	exitNotFound  = 127
	exitSignal    = 128
)

func takeMark(name string) bool {
	defer os.Unsetenv(name)
	return os.Getenv(name) != ""
}

// again is this command line once more, with a mark.
func again(mark string) *exec.Cmd {
	return &exec.Cmd{
		Path: "/proc/self/exe", Args: os.Args, Env: append(os.Environ(), mark+"=1"),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
	}
}

func newChild(args []string) *exec.Cmd {
	child := exec.Command(args[0], args[1:]...)
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, os.Stderr
	return child
}

// startBound starts a child that gets SIGTERM if this process is killed.
func startBound(child *exec.Cmd) error {
	runtime.LockOSThread() // the signal comes when the thread that started it ends
	if child.SysProcAttr == nil {
		child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	}
	return child.Start()
}

// runChild returns a child's exit status as a shell would. From now on signals are the child's business.
func runChild(child *exec.Cmd, start func(*exec.Cmd) error) (code int, err error) {
	signals := make(chan os.Signal, 4)
	signal.Reset(syscall.SIGINT, syscall.SIGTERM)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	if err := start(child); err != nil {
		failure, isPath := errors.AsType[*fs.PathError](err)
		switch {
		case child.Err == nil && (!isPath || failure.Path != child.Path):
			return exitDone, err
		case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
			return exitNotFound, err
		default:
			return exitCannotRun, err
		}
	}
	go func() {
		for s := range signals {
			// A terminal sends its keys' signals to the child as well.
			if typed := (s == syscall.SIGINT || s == syscall.SIGQUIT) && inForeground(); !typed {
				_ = child.Process.Signal(s)
			}
		}
	}()
	if err := child.Wait(); child.ProcessState == nil {
		return exitFailed, err
	}
	return exitCode(child.ProcessState), nil
}

func exitCode(state *os.ProcessState) int {
	if status := state.Sys().(syscall.WaitStatus); status.Signaled() {
		return exitSignal + int(status.Signal())
	}
	return state.ExitCode()
}

func inForeground() bool {
	terminal, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	defer terminal.Close()
	group, err := unix.IoctlGetUint32(int(terminal.Fd()), unix.TIOCGPGRP)
	return err == nil && int(group) == unix.Getpgrp()
}

// exitAs ends the process with a child's status, unless that is 0.
func exitAs(code int, err error) error {
	if code != exitDone {
		if err != nil {
			fmt.Fprintln(os.Stderr, "vremu:", err)
		}
		os.Exit(code)
	}
	return err
}

// gainPrivilege returns nil if the process may make namespaces. Otherwise it runs the command line again in a user
// namespace and exits as that does, or says why it cannot. It must come before any input is read.
func gainPrivilege() error {
	if takeMark(rootlessMark) {
		return nil
	}
	var code int
	started, err := emu.Rootless(func(attributes *syscall.SysProcAttr) (err error) {
		child := again(rootlessMark)
		child.SysProcAttr, attributes.Pdeathsig = attributes, syscall.SIGKILL
		code, err = runChild(child, startBound)
		return err
	})
	if started {
		os.Exit(code)
	}
	return err
}

// startDetached runs the command line again in a session of its own. That process prints on standard output only
// once its lab is up, and then lets go of both outputs.
func startDetached(command *cobra.Command) error {
	child := again(detachedMark)
	child.Stdout, child.Stderr, child.SysProcAttr = nil, nil, &syscall.SysProcAttr{Setsid: true}
	stdout, outErr := child.StdoutPipe()
	stderr, errErr := child.StderrPipe()
	if err := errors.Join(outErr, errErr); err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	relayed := make(chan struct{})
	go func() {
		defer close(relayed)
		_, _ = io.Copy(command.ErrOrStderr(), stderr)
	}()
	said := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(stdout)
		<-relayed
		said <- text
	}()
	select {
	case text := <-said:
		if len(text) > 0 {
			_, err := command.OutOrStdout().Write(text)
			return err
		}
	case <-command.Context().Done():
		_ = child.Process.Signal(syscall.SIGTERM)
		<-said
	}
	_ = child.Wait()
	return exitAs(max(exitCode(child.ProcessState), exitFailed), nil)
}

func leaveTerminal() error {
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer null.Close()
	fd := int(null.Fd())
	return errors.Join(unix.Dup3(fd, 0, 0), unix.Dup3(fd, 1, 0), unix.Dup3(fd, 2, 0), os.Chdir("/"))
}

// addNetnsFlag gives run its flag. It returns the function that gains the privilege and gives the options.
func addNetnsFlag(command *cobra.Command) func() ([]emu.Option, error) {
	netns := command.Flags().Bool("netns", false, "put each node in a network namespace, and shape IP packets")
	return func() ([]emu.Option, error) {
		if !*netns {
			return nil, nil
		}
		return []emu.Option{emu.Netns()}, gainPrivilege()
	}
}
