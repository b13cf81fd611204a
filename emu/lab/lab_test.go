package lab_test

import (
	"bytes"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"go.uber.org/goleak"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/lab"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/testenv"
)

func TestMain(m *testing.M) {
	if err := emu.CheckNamespaces(); err != nil {
		fmt.Println("The example is skipped:", err)
		_ = flag.Set("test.skip", "^Example")
	}
	_ = os.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	goleak.VerifyTestMain(m)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func needNamespaces(t testing.TB) {
	t.Helper()
	if err := emu.CheckNamespaces(); err != nil {
		testenv.Missing(t, err.Error())
	}
}

func newLab(t testing.TB, yaml string, options ...emu.LabOptions) *lab.Lab {
	t.Helper()
	needNamespaces(t)
	return lab.NewWith(t, yaml, append(options, emu.LabOptions{})[0])
}

func pair(keys string) string {
	return "version: 1\nnodes: [{name: a, role: host}, {name: b, role: host}]\nlinks: [{between: [a, b], " + keys + "}]\n"
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that " + what)
		}
	}
}

func way(l *lab.Lab, from, to string) emu.LabLink {
	links := l.Status().Links
	return links[slices.IndexFunc(links, func(link emu.LabLink) bool { return link.From == from && link.To == to })]
}

// oneWay returns how long a datagram takes.
func oneWay(t *testing.T, l *lab.Lab, from, to string) time.Duration {
	t.Helper()
	receiver := l.ListenPacket(to, ":0")
	sender := l.Dial(from, "udp", fmt.Sprint(to, ":", receiver.LocalAddr().(*net.UDPAddr).Port))
	began := time.Now()
	_, err := sender.Write([]byte("x"))
	must(t, errors.Join(err, receiver.SetDeadline(began.Add(20*time.Second))))
	_, _, err = receiver.ReadFrom(make([]byte, 1))
	must(t, err)
	return time.Since(began)
}

func TestHTTPCrossesTheLinkWholeAndNeverEarly(t *testing.T) {
	l, body := newLab(t, pair("rate: 80Mbit/s, delay: 10ms, loss: 0.5%")), make([]byte, 2_000_000)
	rand.Read(body)
	go http.Serve(l.Listen("b", ":80"), http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(body) })) //nolint:errcheck // ends with the listener
	began := time.Now()
	response, err := l.Client("a").Get("http://b/")
	must(t, err)
	defer response.Body.Close()
	got, err := io.ReadAll(response.Body)
	if elapsed := time.Since(began); err != nil || !bytes.Equal(got, body) || elapsed < 240*time.Millisecond {
		t.Errorf("%d bytes after %v: %v", len(got), elapsed, err)
	}
	down := way(l, "b", "a")
	if down.Delivered.Bytes < 2_000_000*1500/1448 || int64(down.Delivered.Bytes) > 1500*down.Delivered.Packets || down.Lost.Packets == 0 {
		t.Errorf("the link did not see every packet at its own size: %+v", down)
	}
}

func TestSetChangesAndCutsALink(t *testing.T) {
	l := newLab(t, pair("delay: 30ms")+"events: [{at: 1ms, link: a-b, rate: 7Mbit/s}]")
	if took := oneWay(t, l, "a", "b"); took < 30*time.Millisecond {
		t.Errorf("the first packet took %v", took)
	}
	l.Set("b-a", "up.delay=120ms")
	if took := oneWay(t, l, "b", "a"); took < 120*time.Millisecond {
		t.Errorf("after the change a packet took %v", took)
	}
	for _, bad := range [][]string{{"delay=1ms", "jitter=2ms"}, {"delay=1ms", "between=[a,a]"}, {"delay=1"}, {"delay"}} {
		if _, ok := errors.AsType[*scenario.Error](l.Network.Set("a-b", bad...)); !ok {
			t.Errorf("%q is not refused", bad)
		}
	}
	if down := way(l, "a", "b"); down.Delay != 30 || down.Rate != 7 {
		t.Errorf("what was not set, or set in vain, has changed: %+v", down)
	}
	l.Set("a-b", "outage=true")
	_, err := l.Dial("a", "udp", "b:9").Write([]byte("x"))
	must(t, err)
	eventually(t, "the cut link dropped the packet", func() bool { return way(l, "a", "b").DownDrops.Packets == 1 })
	l.Set("a-b", "outage=false")
	if took := oneWay(t, l, "b", "a"); took < 120*time.Millisecond {
		t.Errorf("mending the link undid the earlier change: %v", took)
	}
}

func TestRoutesAreShortestAndHopsAnswer(t *testing.T) {
	ping := testenv.Tool(t, "ping")
	l := newLab(t, `
version: 1
nodes: [{name: a, role: host}, {name: r, role: router}, {name: k, role: router, kernel_forwarding: true}, {name: b, role: host}]
links: [{between: [a, b], delay: 1s}, {between: [a, r], delay: 1ms}, {between: [r, k], delay: 1ms}, {between: [k, b], delay: 1ms}]`)
	if said := l.Run("a", ping, "-c1", "-s4000", "b"); !strings.Contains(said, "4008 bytes from b (10.44.0.4): icmp_seq=1 ttl=62") {
		t.Error(said)
	}
	// Three fragments each way pass through k's kernel, and none through r's.
	for node, want := range map[string]string{"k": "6", "r": "0"} {
		if got := strings.TrimSpace(l.Run(node, "awk", "/lab0/ {print $3}", "/proc/net/dev")); got != want {
			t.Errorf("%s received %s packets", node, got)
		}
	}
	for ttl, hop := range map[string]string{"1": "r", "2": "k"} {
		if said := l.Run("a", "sh", "-c", "! ping -c1 -t"+ttl+" b"); !strings.Contains(said, "From "+hop+" (") {
			t.Error(said)
		}
	}
	if direct := way(l, "a", "b"); direct.Offered.Packets != 0 {
		t.Errorf("the slow link was used: %+v", direct)
	}
}

func hostState(t *testing.T) string {
	links, linksErr := netlink.LinkList()
	routes, routesErr := netlink.RouteList(nil, netlink.FAMILY_V4)
	rules, rulesErr := netlink.RuleList(netlink.FAMILY_V4)
	name, nameErr := os.Hostname()
	must(t, errors.Join(linksErr, routesErr, rulesErr, nameErr))
	state := fmt.Sprint(len(links), routes, len(rules), name)
	for _, file := range []string{
		"/etc/hosts", "/etc/nsswitch.conf", "/proc/self/mountinfo", "/proc/sys/net/ipv4/ip_forward",
		"/proc/sys/net/ipv4/conf/all/send_redirects", "/proc/sys/net/ipv4/conf/all/rp_filter", "/proc/sys/net/ipv6/conf/default/disable_ipv6",
	} {
		text, _ := os.ReadFile(file)
		state += string(text)
	}
	return state
}

func TestNothingLeadsOutAndTheHostIsUnchanged(t *testing.T) {
	before, l := hostState(t), newLab(t, pair("delay: 0s"))
	must(t, l.Network.ExposeHostPort("a", "b", "tcp", 9))
	const view = `awk 'NR>1 {print $1, $2, $3, $8}' /proc/net/route; awk '$10 != "lo"' /proc/net/ipv6_route; cat /proc/sys/kernel/hostname
		grep -s ^hosts /etc/nsswitch.conf; getent hosts a`
	const want = "lab0 00002C0A 00000000 0000FEFF b hosts: files 10.44.0.1 a"
	if got := strings.Join(strings.Fields(l.Run("b", "sh", "-c", view)), " "); got != want {
		t.Errorf("a node sees %q, not %q", got, want)
	}
	if during := hostState(t); during != before {
		t.Errorf("the host went from\n%s\nto\n%s", before, during)
	}
}

func TestEveryThreadIsBack(t *testing.T) {
	l := newLab(t, pair("delay: 0s"))
	home, err := os.Readlink("/proc/self/ns/net")
	must(t, err)
	var cycles sync.WaitGroup
	for i := range 200 {
		cycles.Go(func() {
			// Every third asks for the other node's address.
			node, fails := "a", i%3 == 0
			if fails {
				node = "b"
			}
			listener, err := l.Network.Listen(node, "tcp", "a:0")
			if fails != errors.Is(err, syscall.EADDRNOTAVAIL) || !fails && err != nil {
				t.Errorf("cycle %d: %v", i, err)
			} else if err == nil {
				listener.Close()
			}
		})
	}
	cycles.Wait()
	eventually(t, "every thread was in the host's namespace", func() bool {
		threads, _ := filepath.Glob("/proc/self/task/*/ns/net")
		return len(threads) > 0 && !slices.ContainsFunc(threads, func(path string) bool {
			at, _ := os.Readlink(path)
			return at != home
		})
	})
}

// holder returns a pipe that ends only once every process that has its other end has.
func holder(t *testing.T) (end *os.File, awaitEnd func()) {
	read, write, err := os.Pipe()
	must(t, err)
	return write, func() {
		t.Helper()
		defer read.Close()
		must(t, errors.Join(write.Close(), read.SetDeadline(time.Now().Add(20*time.Second))))
		if _, err := io.ReadAll(read); err != nil {
			t.Error("a process is left:", err)
		}
	}
}

func TestCloseEndsDaemonsAndDoesNotHangOnTraffic(t *testing.T) {
	l := newLab(t, pair("rate: 1Mbit/s"))
	output, awaitEnd := holder(t)
	daemon := exec.Command("sh", "-c", `trap '' TERM; setsid sleep 60 &`)
	daemon.Stdout = output
	must(t, l.Network.Start("a", daemon))
	must(t, daemon.Wait())
	l.Listen("b", ":1")
	conn := l.Dial("a", "tcp", "b:1")
	must(t, conn.SetDeadline(time.Now().Add(50*time.Millisecond)))
	_, _ = conn.Write(make([]byte, 8<<20))
	must(t, l.Network.Close())
	awaitEnd()
	if _, err := l.Network.Listen("a", "tcp", ":2"); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a lab that is down gave %v", err)
	}
}

func TestFailedStartUndoesItself(t *testing.T) {
	needNamespaces(t)
	registry := t.TempDir()
	t.Setenv("VREMU_LAB_DIR", registry)
	descriptors := func() int { open, _ := os.ReadDir("/proc/self/fd"); return len(open) }
	for command, want := range map[string]string{
		`[no-such-program]`:            "the command of b: exec",
		`[sh, -c, "exit 3"], port: 80`: "the command of b ended with exit status 3",
		`["true; true"], port: 80`:     "not found",
	} {
		s, err := scenario.Parse("x", []byte(strings.NewReplacer("a, role: host", `a, role: host, command: [sleep, "60"]`,
			"b, role: host", "b, role: host, command: "+command).Replace(pair("delay: 0s"))), scenario.Options{})
		must(t, err)
		before := descriptors()
		output, awaitEnd := holder(t)
		if _, err := emu.StartLab(t.Context(), s, emu.LabOptions{Name: "x", Output: output}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", command, err)
		}
		awaitEnd()
		eventually(t, "every descriptor was closed", func() bool { return descriptors() <= before })
		if left, _ := os.ReadDir(registry); len(left) > 0 {
			t.Errorf("%s left %v", command, left)
		}
	}
}

func TestIperfIsHeldToTheRateAndTsharkReadsIt(t *testing.T) {
	iperf, tshark, folder := testenv.Tool(t, "iperf3"), testenv.Tool(t, "tshark"), t.TempDir()
	l := newLab(t, strings.Replace(pair("rate: 40Mbit/s, delay: 1ms, queue: 20ms"), "b, role: host", "b, role: host, command: [iperf3, -s], port: 5201", 1),
		emu.LabOptions{Folder: folder, Capture: []string{"a-b"}})
	began := time.Now()
	l.Run("a", iperf, "--client", "b", "--reverse", "--bytes", "2M")
	if elapsed := time.Since(began); elapsed.Seconds() < (2<<20)*8*1500/1448/40e6 {
		t.Errorf("2 MiB took %v", elapsed)
	}
	delivered := way(l, "b", "a").Delivered.Packets
	must(t, l.Network.Close())
	said, err := exec.Command(tshark, "-n", "-r", filepath.Join(folder, "capture", "a_b.pcapng"), "-o", "tcp.check_checksum:true",
		"-o", "ip.check_checksum:true", "-Y", "ip.src == 10.44.0.2", "-Tfields", "-eip.checksum.status", "-etcp.checksum.status", "-eframe.len").Output()
	must(t, err)
	lines := bytes.Count(said, []byte("\n"))
	if good, full := bytes.Count(said, []byte("1\t1\t")), bytes.Count(said, []byte("\t1500\n")); good != lines || int64(lines) < delivered || full < 1000 {
		t.Errorf("tshark finds %d packets of %d; %d have good checksums, and %d are full", lines, delivered, good, full)
	}
}

func TestExposedPortsCrossTheLink(t *testing.T) {
	l := newLab(t, pair("delay: 15ms"))
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer tcp.Close()
	udp, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer udp.Close()
	go func() {
		for conn, err := tcp.Accept(); err == nil; conn, err = tcp.Accept() {
			_, _ = io.Copy(conn, conn)
			conn.Close()
		}
	}()
	go func() {
		buffer := make([]byte, 99)
		for size, from, err := udp.ReadFrom(buffer); err == nil; size, from, err = udp.ReadFrom(buffer) {
			_, _ = udp.WriteTo(buffer[:size], from)
		}
	}()
	if _, err := l.Network.Dial(t.Context(), "a", "tcp", tcp.Addr().String()); !errors.Is(err, syscall.ECONNREFUSED) {
		t.Errorf("a port that is not exposed gave %v", err)
	}
	for network, port := range map[string]int{"tcp": tcp.Addr().(*net.TCPAddr).Port, "udp": udp.LocalAddr().(*net.UDPAddr).Port} {
		must(t, l.Network.ExposeHostPort("a", "b", network, uint16(port)))
		for _, name := range []string{"localhost", "b"} {
			conn := l.Dial("a", network, fmt.Sprint(name, ":", port))
			began, echo := time.Now(), make([]byte, 4)
			_, err := conn.Write([]byte("ping"))
			must(t, errors.Join(err, conn.SetDeadline(began.Add(20*time.Second))))
			if _, err := io.ReadFull(conn, echo); string(echo) != "ping" || time.Since(began) < 30*time.Millisecond {
				t.Errorf("%s to %s: %q after %v: %v", network, name, echo, time.Since(began), err)
			}
			conn.Close()
		}
	}
	// The node's other ports are still its own.
	l.Set("a-b", "outage=true")
	l.Dial("a", "tcp", l.Listen("a", "localhost:0").Addr().String())
}

func TestOverloadIsNotTakenForASlowNetwork(t *testing.T) {
	l := newLab(t, pair("rate: 100Gbit/s, delay: 1ms"))
	l.ListenPacket("b", ":9")
	// Each write is 44 fragments, which the kernel makes far faster than they can be carried.
	conn, data := l.Dial("a", "udp", "b:9"), make([]byte, 65000)
	eventually(t, "the audit noticed", func() bool {
		for range 500 {
			_, _ = conn.Write(data)
		}
		audit := l.Status().Fidelity
		return !audit.Valid && strings.Contains(audit.Reasons[0], "lower the rates")
	})
}
