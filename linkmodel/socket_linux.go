package linkmodel

// The sockets never block, so their system calls are raw: telling the scheduler about each would wake its monitor
// thread, and cost more than the call. Their arguments live in the socket, so that no packet allocates.

import (
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// segmentMessageSpace holds a control message header and a 16-bit segment size, aligned.
const segmentMessageSpace = unix.SizeofCmsghdr + 8

// segmentSize returns the size of the packets that control messages say a buffer holds, or whole if they do not say.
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
		if header.Level == unix.IPPROTO_UDP && header.Type == unix.UDP_GRO && len(body) >= 4 {
			return int(binary.NativeEndian.Uint32(body))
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

// outbox writes to the kernel.
type outbox struct {
	raw     syscall.RawConn
	call    func(fd uintptr)
	errno   unix.Errno
	header  unix.Msghdr
	to      unix.RawSockaddrInet4
	pieces  [maxBatchPackets]unix.Iovec
	control [segmentMessageSpace]byte
}

func (o *outbox) open(raw syscall.RawConn) {
	o.raw, o.call = raw, func(fd uintptr) {
		_, _, o.errno = unix.RawSyscall(unix.SYS_SENDMSG, fd, uintptr(unsafe.Pointer(&o.header)), 0)
	}
}

// send writes packets that are [segmentable] in one call, and reports whether the kernel took them.
func (o *outbox) send(to netip.AddrPort, packets []*Packet) bool {
	o.to = unix.RawSockaddrInet4{Family: unix.AF_INET, Port: swapToNetwork(to.Port()), Addr: to.Addr().As4()}
	o.header = unix.Msghdr{Name: (*byte)(unsafe.Pointer(&o.to)), Namelen: unix.SizeofSockaddrInet4, Iov: &o.pieces[0]}
	o.header.SetIovlen(len(packets))
	for i, p := range packets {
		o.pieces[i].Base = &p.buffer[0]
		o.pieces[i].SetLen(p.length)
	}
	if len(packets) > 1 {
		o.header.Control = &o.control[0]
		o.header.SetControllen(len(segmentMessage(&o.control, packets[0].length)))
	}
	return o.raw.Control(o.call) == nil && o.errno == 0
}

// swapToNetwork converts a port to or from the network's byte order.
func swapToNetwork(port uint16) uint16 {
	return binary.NativeEndian.Uint16([]byte{byte(port >> 8), byte(port)})
}

// inbox reads from the kernel, which keeps a batch in one piece, and cuts it back into packets.
type inbox struct {
	raw  syscall.RawConn
	call func(fd uintptr) (done bool)

	mu      sync.Mutex
	unread  []byte
	segment int
	sender  *net.UDPAddr
	senders map[unix.RawSockaddrInet4]*net.UDPAddr

	size    uintptr
	errno   unix.Errno
	header  unix.Msghdr
	from    unix.RawSockaddrInet4
	whole   unix.Iovec
	control [16]uint64 // aligned for its headers
	buffer  []byte
}

// maxSenders bounds the addresses that an inbox remembers.
const maxSenders = 1 << 13

func (in *inbox) open(raw syscall.RawConn) {
	// A kernel before 5.0 refuses, and then cuts batches itself.
	_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_GRO, 1) })
	in.raw, in.senders, in.buffer = raw, map[unix.RawSockaddrInet4]*net.UDPAddr{}, make([]byte, 1<<16)
	in.whole.Base = &in.buffer[0]
	in.whole.SetLen(len(in.buffer))
	in.call = func(fd uintptr) bool {
		in.header = unix.Msghdr{
			Name: (*byte)(unsafe.Pointer(&in.from)), Namelen: unix.SizeofSockaddrInet4,
			Iov: &in.whole, Iovlen: 1, Control: (*byte)(unsafe.Pointer(&in.control)),
		}
		in.header.SetControllen(int(unsafe.Sizeof(in.control)))
		in.size, _, in.errno = unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&in.header)), 0)
		return in.errno != unix.EAGAIN
	}
}

// next returns a packet that is valid until the next call. The caller holds the lock.
func (in *inbox) next() (packet []byte, from *net.UDPAddr, err error) {
	if len(in.unread) == 0 {
		if err := in.raw.Read(in.call); err != nil {
			return nil, nil, err
		}
		if in.errno != 0 {
			return nil, nil, os.NewSyscallError("recvmsg", in.errno)
		}
		in.unread = in.buffer[:in.size]
		in.segment = segmentSize(unsafe.Slice(in.header.Control, in.header.Controllen), len(in.unread))
		in.sender = in.senders[in.from]
		if in.sender == nil {
			in.sender = net.UDPAddrFromAddrPort(netip.AddrPortFrom(netip.AddrFrom4(in.from.Addr), swapToNetwork(in.from.Port)))
			if len(in.senders) < maxSenders {
				in.senders[in.from] = in.sender
			}
		}
	}
	size := min(in.segment, len(in.unread))
	packet, in.unread = in.unread[:size], in.unread[size:]
	return packet, in.sender, nil
}

// ReceiveDrops returns how many packets found a socket's receive buffer full.
func ReceiveDrops(raw syscall.RawConn) (int64, error) {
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
