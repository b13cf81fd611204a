package namespace

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// TUNPath is the device that makes TUN interfaces.
const TUNPath = "/dev/net/tun"

// ErrUnavailable is in every error that says what the host lacks.
var ErrUnavailable = errors.New("this host cannot run a lab")

// Privileged reports whether the process has the capabilities to make and enter namespaces.
func Privileged() bool {
	const needed = 1<<unix.CAP_SYS_ADMIN | 1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_SYS_CHROOT
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	return err == nil && sets[0].Effective&needed == needed
}

// Check returns what keeps this process from running a lab.
func Check() error {
	if err := CheckTUN(); err != nil {
		return err
	}
	if !Privileged() {
		return fmt.Errorf("%w: the process lacks CAP_SYS_ADMIN, CAP_NET_ADMIN or CAP_SYS_CHROOT; "+
			"run it as root, or under unshare --user --map-root-user%s", ErrUnavailable, userNamespaceBars())
	}
	probe, err := New("probe", func() error { return nil })
	if err == nil {
		probe.Close()
	}
	return err
}

// CheckTUN returns why the process cannot use TUN devices. A user namespace changes nothing about that.
func CheckTUN() error {
	fd, err := unix.Open(TUNPath, unix.O_RDWR|unix.O_CLOEXEC, 0)
	var stat unix.Stat_t
	switch {
	case err == nil:
		return unix.Close(fd)
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO):
		return fmt.Errorf("%w: there is no %s; run modprobe tun, or give the container that device", ErrUnavailable, TUNPath)
	case errors.Is(err, unix.EACCES) && unix.Stat(TUNPath, &stat) == nil:
		return fmt.Errorf("%w: user %d may not read and write %s, which has mode %04o and owner %d; "+
			"run as root, or have it given the usual mode 0666%s",
			ErrUnavailable, os.Geteuid(), TUNPath, fs.FileMode(stat.Mode).Perm(), stat.Uid, userNamespaceBars())
	default:
		return fmt.Errorf("%w: opening %s: %w; a container needs to be given that device", ErrUnavailable, TUNPath, err)
	}
}

// UserNamespace starts a process that is privileged over the namespaces that it makes, and over nothing else.
// It keeps its user ID: as a make-believe root, servers would try to switch to users that do not exist there.
func UserNamespace() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER,
		UidMappings: []syscall.SysProcIDMap{{ContainerID: os.Geteuid(), HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{ContainerID: os.Getegid(), HostID: os.Getegid(), Size: 1}},
		AmbientCaps: []uintptr{
			unix.CAP_SYS_ADMIN, unix.CAP_SYS_CHROOT, unix.CAP_NET_ADMIN, unix.CAP_NET_RAW, unix.CAP_NET_BIND_SERVICE,
		},
	}
}

// UserNamespaceError explains why a process with [UserNamespace] did not start.
func UserNamespaceError(err error) error {
	return refusal("a user namespace", "user.max_user_namespaces", err)
}

// refusal explains the kernel's refusal to make something, of which the sysctl limit says how many there may be.
func refusal(what, limit string, err error) error {
	var hint string
	switch {
	case errors.Is(err, unix.ENOSPC):
		hint = fmt.Sprintf("; the limit %s, which is %s, has been reached", limit, sysctl(limit))
	case errors.Is(err, unix.EINVAL):
		hint = "; the kernel was built without it"
	case errors.Is(err, fs.ErrPermission):
		if hint = userNamespaceBars(); hint == "" {
			hint = "; a security policy forbids it, such as a container's seccomp or AppArmor profile"
		}
	default:
		return fmt.Errorf("making %s: %w", what, err)
	}
	return fmt.Errorf("%w: making %s: %w%s", ErrUnavailable, what, err, hint)
}

// userNamespaceBars names the settings that keep users without root from namespaces.
func userNamespaceBars() (bars string) {
	for _, bar := range [][2]string{
		{"user.max_user_namespaces", "0"},
		{"kernel.unprivileged_userns_clone", "0"},
		{"kernel.apparmor_restrict_unprivileged_userns", "1"},
	} {
		if sysctl(bar[0]) == bar[1] {
			bars += fmt.Sprintf("; without root, the sysctl %s must not be %s", bar[0], bar[1])
		}
	}
	return bars
}

func sysctl(name string) string {
	value, _ := os.ReadFile("/proc/sys/" + strings.ReplaceAll(name, ".", "/"))
	return strings.TrimSpace(string(value))
}
