package ipnet

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"sync"
	"syscall"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/linkmodel"
)

const (
	deviceName = "lab0"
	// deviceQueue holds what a node sends while the emulator waits for a core. It is no part of the model.
	deviceQueue = 4096
)

// device is a TUN interface. It never blocks, so its system calls are raw, as those of a [linkmodel.Socket] are.
type device struct {
	file *os.File
	raw  syscall.RawConn

	// Only the goroutine that releases packets uses the rest.
	head    [virtioSize + 120]byte
	pieces  [][]byte
	vectors []unix.Iovec
	errno   unix.Errno
	writev  func(fd uintptr)
}

// openDevice gives the calling thread's namespace loopback, and one interface that leads to the lab's addresses.
func openDevice(address netip.Addr) (_ *device, err error) {
	fd, err := unix.Open(namespace.TUNPath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: namespace.TUNPath, Err: err}
	}
	request, _ := unix.NewIfreq(deviceName) // fails only for a long name
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI | unix.IFF_VNET_HDR)
	if err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err == nil {
		err = unix.IoctlSetInt(fd, unix.TUNSETOFFLOAD, unix.TUN_F_CSUM|unix.TUN_F_TSO4)
	}
	d := &device{file: os.NewFile(uintptr(fd), deviceName)}
	d.writev = func(fd uintptr) {
		_, _, d.errno = unix.RawSyscall(unix.SYS_WRITEV, fd, uintptr(unsafe.Pointer(&d.vectors[0])), uintptr(len(d.vectors)))
	}
	if err == nil {
		d.raw, err = d.file.SyscallConn()
	}
	if err == nil {
		err = configure(address)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("setting up the TUN device: %w", err), d.file.Close())
	}
	return d, nil
}

func configure(address netip.Addr) error {
	handle, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return err
	}
	defer handle.Close()
	loopback, loopbackErr := handle.LinkByName("lo")
	link, linkErr := handle.LinkByName(deviceName)
	if err := errors.Join(loopbackErr, linkErr); err != nil {
		return err
	}
	return errors.Join(
		handle.LinkSetUp(loopback), handle.LinkSetMTU(link, linkmodel.MTU), handle.LinkSetTxQLen(link, deviceQueue),
		handle.AddrAdd(link, &netlink.Addr{IPNet: ipNet(address, Prefix.Bits())}), handle.LinkSetUp(link))
}

func ipNet(address netip.Addr, bits int) *net.IPNet {
	return &net.IPNet{IP: address.AsSlice(), Mask: net.CIDRMask(bits, 32)}
}

// readBuffer is shared between devices, as few of them are busy at once.
type readBuffer struct {
	frame   [virtioSize + maxPacket]byte
	scratch [maxPacket + maxPacket/8]byte
}

var readBuffers = sync.Pool{New: func() any { return new(readBuffer) }}

// read calls take with every packet that the node sends, until the device is closed or removed.
func (d *device) read(take func(virtio, packet, scratch []byte)) {
	// A busy device must let go now and then, or closing it would wait for ever.
	const turn = 64
	var errno unix.Errno
	drain := func(fd uintptr) (done bool) {
		b := readBuffers.Get().(*readBuffer)
		defer readBuffers.Put(b)
		for range turn {
			var size uintptr
			size, _, errno = unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&b.frame)), uintptr(len(b.frame)))
			if errno != 0 {
				return errno != unix.EAGAIN
			}
			take(b.frame[:virtioSize], b.frame[virtioSize:min(int(size), len(b.frame))], b.scratch[:0])
		}
		return true
	}
	for errno != unix.EBADFD {
		if d.raw.Read(drain) != nil {
			return
		}
	}
}

// write gives the node packets, and returns how many the kernel refused.
func (d *device) write(packets [][]byte) (refused int) {
	for len(packets) > 0 {
		var count int
		d.pieces, count = merge(packets, &d.head, d.pieces[:0])
		d.vectors = d.vectors[:0]
		for _, piece := range d.pieces {
			vector := unix.Iovec{Base: &piece[0]}
			vector.SetLen(len(piece))
			d.vectors = append(d.vectors, vector)
		}
		if d.raw.Control(d.writev) != nil || d.errno != 0 {
			refused += count
		}
		packets = packets[count:]
	}
	return refused
}

// deviceDrops returns what the interface of the calling thread's namespace had no room for.
func deviceDrops() (int64, error) {
	link, err := netlink.LinkByName(deviceName)
	if _, removed := errors.AsType[netlink.LinkNotFoundError](err); removed {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	return int64(link.Attrs().Statistics.TxDropped), nil
}
