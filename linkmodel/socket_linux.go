package linkmodel

import (
	"encoding/binary"
	"net"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// segmentMessageSpace holds a control message header and a 16-bit segment size, aligned.
const segmentMessageSpace = unix.SizeofCmsghdr + 8

// segmentSize returns the packet size that a write's control messages ask for, or whole if they ask for none.
func segmentSize(oob []byte, whole int) int {
	for len(oob) >= unix.SizeofCmsghdr {
		header, body, rest, err := unix.ParseOneSocketControlMessage(oob)
		if err != nil {
			break
		}
		if header.Level == unix.IPPROTO_UDP && header.Type == unix.UDP_SEGMENT && len(body) >= 2 {
			if size := binary.NativeEndian.Uint16(body); size > 0 {
				return int(size)
			}
		}
		oob = rest
	}
	return whole
}

// segmentMessage returns the control message that has the kernel cut a write into packets of size.
func segmentMessage(space *[segmentMessageSpace]byte, size int) []byte {
	header := unix.Cmsghdr{Level: unix.IPPROTO_UDP, Type: unix.UDP_SEGMENT}
	header.SetLen(unix.CmsgLen(2))
	copy(space[:], unsafe.Slice((*byte)(unsafe.Pointer(&header)), unix.SizeofCmsghdr))
	binary.NativeEndian.PutUint16(space[unix.CmsgLen(0):], uint16(size))
	return space[:unix.CmsgSpace(2)]
}

// receiveDrops returns how many packets found the socket's receive buffer full.
func receiveDrops(conn *net.UDPConn) (int64, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, err
	}
	var info [unix.SK_MEMINFO_VARS]uint32
	var errno unix.Errno
	size := uint32(unsafe.Sizeof(info))
	if err := raw.Control(func(fd uintptr) {
		_, _, errno = unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	}); err != nil {
		return 0, err
	}
	if errno != 0 {
		return 0, os.NewSyscallError("getsockopt SO_MEMINFO", errno)
	}
	return int64(info[unix.SK_MEMINFO_DROPS]), nil
}
