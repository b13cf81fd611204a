package lab_test

import (
	"bytes"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
)

// path is two nodes, a and b, and whatever joins them. It starts a command in one.
type path func(node string, command *exec.Cmd) error

func (p path) output(b *testing.B, node, program string, args ...string) []byte {
	b.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(b.Context(), testenv.Tool(b, program), args...)
	command.Stdout, command.Stderr = &stdout, &stderr
	must(b, p(node, command))
	if err := command.Wait(); err != nil {
		b.Fatalf("%s: %v\n%s%s", command, err, &stdout, &stderr)
	}
	return stdout.Bytes()
}

// ends is two namespaces that are no lab's, with an interface called wire in each.
type ends struct {
	spaces map[string]*namespace.Stack
	group  *namespace.Group
}

func newEnds(b *testing.B) ends {
	needNamespaces(b)
	group, err := namespace.NewGroup("10.1.0.1 a\n10.1.0.2 b\n")
	must(b, err)
	b.Cleanup(group.Close)
	e := ends{map[string]*namespace.Stack{}, group}
	for _, name := range []string{"a", "b"} {
		e.spaces[name], err = namespace.New(name, func() error { return nil })
		must(b, err)
		b.Cleanup(e.spaces[name].Close)
	}
	return e
}

func (e ends) start(node string, command *exec.Cmd) error {
	return e.group.Door(e.spaces[node]).Start(command)
}

func (e ends) bringUp(b *testing.B, more func(netlink.Link) error) {
	for i, name := range []string{"a", "b"} {
		must(b, e.spaces[name].Do(func() error {
			link, err := netlink.LinkByName("wire")
			if err != nil {
				return err
			}
			address := &netlink.Addr{IPNet: &net.IPNet{IP: net.IPv4(10, 1, 0, byte(i+1)), Mask: net.CIDRMask(24, 32)}}
			return errors.Join(netlink.AddrAdd(link, address), netlink.LinkSetUp(link), more(link))
		}))
	}
}

// ns3Path is a link of 100 Gbit/s in ns-3.
func ns3Path(b *testing.B, delay string) path {
	e := newEnds(b)
	if _, err := os.Stat("/usr/include/ns3/core-module.h"); err != nil {
		testenv.Missing(b, "libns3-dev is not installed; make bench installs it when run as root")
	}
	program := filepath.Join(b.TempDir(), "ns3-link")
	if said, err := exec.Command(testenv.Tool(b, "g++"), "-std=c++17", "-O2", "-pthread", "-o", program, "../../scripts/ns3-link.cc",
		"-lns3-core", "-lns3-network", "-lns3-point-to-point").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, said)
	}
	peer := exec.Command(program, "100Gbps", delay)
	peer.Stderr = os.Stderr
	for _, name := range []string{"a", "b"} {
		must(b, e.spaces[name].Do(func() error {
			fd, err := unix.Open(namespace.TUNPath, unix.O_RDWR|unix.O_CLOEXEC, 0)
			if err != nil {
				return err
			}
			peer.ExtraFiles = append(peer.ExtraFiles, os.NewFile(uintptr(fd), name))
			request, _ := unix.NewIfreq("wire")
			request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
			return unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
		}))
	}
	e.bringUp(b, func(link netlink.Link) error { return netlink.LinkSetTxQLen(link, 4096) }) // as in a lab
	must(b, e.start("a", peer))
	b.Cleanup(func() {
		_, _ = peer.Process.Kill(), peer.Wait()
		_, _ = peer.ExtraFiles[0].Close(), peer.ExtraFiles[1].Close()
	})
	path(e.start).output(b, "a", "ping", "-c1", "-W10", "b")
	return e.start
}

// tbfPath is a veth pair with the kernel's token bucket, of 1 ms or two frames, on each end.
func tbfPath(b *testing.B, rate unit.Rate, queue time.Duration) path {
	e := newEnds(b)
	far := e.group.Door(e.spaces["b"])[0]
	must(b, e.spaces["a"].Do(func() error {
		veth := netlink.NewVeth(netlink.LinkAttrs{Name: "wire", TxQLen: -1})
		veth.PeerName, veth.PeerNamespace = "wire", netlink.NsFd(far.Fd())
		return netlink.LinkAdd(veth)
	}))
	perSecond := uint64(rate.Mbit() * 1e6 / 8)
	e.bringUp(b, func(link netlink.Link) error {
		return netlink.QdiscAdd(&netlink.Tbf{
			QdiscAttrs: netlink.QdiscAttrs{LinkIndex: link.Attrs().Index, Handle: netlink.MakeHandle(1, 0), Parent: netlink.HANDLE_ROOT},
			Rate:       perSecond, Limit: uint32(float64(perSecond) * queue.Seconds()),
			Buffer: netlink.Xmittime(perSecond, uint32(max(perSecond/1000, 2*1514))),
		})
	})
	return e.start
}
