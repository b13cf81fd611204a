package namespace

// The keeper is process 1 of a lab's PID namespace. When it ends, the kernel kills every other process there, daemons
// included. It ends when its standard input does, and only the lab's owner holds the other end of that.

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"time"

	"golang.org/x/sys/unix"
)

const (
	keeperName = "vremu-lab-keeper"
	// grace is how long processes get between SIGTERM and SIGKILL.
	grace = time.Second
)

// The keeper is this same program, so that a lab needs nothing installed.
func init() {
	if len(os.Args) == 1 && os.Args[0] == keeperName && os.Getpid() == 1 {
		keep()
		unix.Exit(0)
	}
}

func keep() {
	// Ignoring SIGCHLD has the kernel reap orphans.
	signal.Ignore(unix.SIGCHLD, unix.SIGINT, unix.SIGTERM, unix.SIGHUP, unix.SIGQUIT, unix.SIGPIPE)
	var hosts string
	err := gob.NewDecoder(os.Stdin).Decode(&hosts)
	if err == nil {
		err = mountNames(hosts)
	}
	if err != nil {
		fmt.Print(err)
		return
	}
	fmt.Print(keeperName)
	_ = os.Stdout.Close()
	_, _ = io.Copy(io.Discard, os.Stdin)

	const everyOtherProcessHere = -1
	err = unix.Kill(everyOtherProcessHere, unix.SIGTERM)
	for deadline := time.Now().Add(grace); err == nil && time.Now().Before(deadline); {
		time.Sleep(2 * time.Millisecond)
		err = unix.Kill(everyOtherProcessHere, 0)
	}
}

// mountNames makes hosts the only source of host names in this mount namespace, so that no look-up leaves the lab.
func mountNames(hosts string) error {
	if err := mount("", "/", "", unix.MS_REC|unix.MS_SLAVE); err != nil {
		return err
	}
	files := map[string][]byte{"/etc/hosts": []byte(hosts)}
	if sources, err := os.ReadFile("/etc/nsswitch.conf"); err == nil {
		files["/etc/nsswitch.conf"] = regexp.MustCompile(`(?m)^hosts:.*$`).ReplaceAll(sources, []byte("hosts: files"))
	}
	// The files live in a file system that is mounted only while they are written, and that no other process sees.
	const scratch = "/proc"
	if err := mount("tmpfs", scratch, "tmpfs", 0); err != nil {
		return err
	}
	for target, content := range files {
		source := filepath.Join(scratch, filepath.Base(target))
		if err := errors.Join(os.WriteFile(source, content, 0o644), os.Chmod(source, 0o644)); err != nil {
			return err
		}
		if err := mount(source, target, "", unix.MS_BIND); err != nil {
			return err
		}
	}
	if err := unix.Unmount(scratch, unix.MNT_DETACH); err != nil {
		return os.NewSyscallError("umount", err)
	}
	// The C library asks the host's name cache before it reads any file.
	if err := mount("tmpfs", "/var/run/nscd", "tmpfs", 0); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// A container that masks parts of /proc refuses a new one. Only tools such as ps then show the wrong processes.
	_ = mount("proc", "/proc", "proc", unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC)
	return nil
}

func mount(source, target, kind string, flags uintptr) error {
	if err := unix.Mount(source, target, kind, flags, ""); err != nil {
		return &fs.PathError{Op: "mount", Path: target, Err: err}
	}
	return nil
}
