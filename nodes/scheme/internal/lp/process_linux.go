package lp

import (
	"os/exec"
	"runtime"
	"syscall"
)

// tieToParent has the kernel end the command if this process is killed. The signal follows the thread that starts
// the command, so the caller keeps its thread until it calls release.
func tieToParent(command *exec.Cmd) (release func()) {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	return runtime.UnlockOSThread
}
