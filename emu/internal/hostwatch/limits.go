package hostwatch

import (
	"math"
	"os"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Limits is what the host allows this process.
type Limits struct {
	SocketBuffer unit.Size
	OpenFiles    int
	// CPUQuota is in cores. Zero means none, or none that can be read.
	CPUQuota float64
}

// ReadLimits changes nothing on the host.
func ReadLimits() (Limits, error) {
	var files unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_NOFILE, &files); err != nil {
		return Limits{}, os.NewSyscallError("getrlimit", err)
	}
	buffer, err := largestSocketBuffer()
	quota, _ := ownCgroups().cpuQuota()
	return Limits{SocketBuffer: buffer, OpenFiles: int(min(files.Cur, math.MaxInt32)), CPUQuota: quota}, err
}

// largestSocketBuffer asks a socket, because a container may not show net.core.rmem_max.
func largestSocketBuffer() (unit.Size, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, os.NewSyscallError("socket", err)
	}
	defer unix.Close(fd)
	if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, math.MaxInt32/2); err != nil {
		return 0, os.NewSyscallError("setsockopt", err)
	}
	doubled, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF)
	return unit.Size(doubled / 2), os.NewSyscallError("getsockopt", err)
}
