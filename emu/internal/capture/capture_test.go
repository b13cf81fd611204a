package capture

import (
	"bytes"
	"fmt"
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
)

func TestTsharkReadsWhatTheLinksDelivered(t *testing.T) {
	tshark, folder := testenv.Tool(t, "tshark"), t.TempDir()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	network, capture := linkmodel.NewNetwork(1), New(folder)
	a, b := netip.MustParseAddrPort("127.0.0.1:40001"), netip.MustParseAddrPort("127.0.0.2:40002")
	newRoute := func(way string, from, to netip.AddrPort) *linkmodel.Route {
		link := network.NewLink(way, linkmodel.Config{Delay: time.Millisecond})
		must(capture.Tap(link, "a_b", way))
		return &linkmodel.Route{Links: []*linkmodel.Link{link}, From: from, To: to, Receive: func([]*linkmodel.Packet) {}}
	}
	down, up := newRoute("a>b", a, b), newRoute("b>a (up)", b, a)
	capture.Start(time.Unix(1_800_000_000, 0))

	var want strings.Builder
	// The payloads need every amount of padding. The checksum of the second comes to 0, and the last fills the MTU.
	for i, payload := range [][]byte{{1}, {0xc9, 0x52}, {1, 2, 3}, {1, 2, 3, 4}, bytes.Repeat([]byte{0xff}, 1472)} {
		route, way := down, "a>b"
		if i%2 == 1 {
			route, way = up, "b>a (up)"
		}
		must(network.Send(time.Duration(i), route, payload))
		fmt.Fprintf(&want, "%s,1800000000.00100000%d,%d,%s,%d,%s,%d,64,True,1,1,%x\n", way, i, 28+len(payload),
			route.From.Addr(), route.From.Port(), route.To.Addr(), route.To.Port(), payload)
	}
	network.Advance(time.Second)
	missed, err := capture.Close()
	must(err)

	args := []string{"-n", "-r", filepath.Join(folder, "a_b.pcapng"), "-o", "ip.check_checksum:true", "-o", "udp.check_checksum:true", "-T", "fields", "-E", "separator=,"}
	for field := range strings.FieldsSeq(`frame.interface_name frame.time_epoch ip.len ip.src udp.srcport ip.dst udp.dstport
		ip.ttl ip.flags.df ip.checksum.status udp.checksum.status udp.payload`) {
		args = append(args, "-e", field)
	}
	read, err := exec.CommandContext(t.Context(), tshark, args...).Output()
	must(err)
	// Older versions of tshark write a set flag as 1.
	if got := strings.ReplaceAll(string(read), ",64,1,", ",64,True,"); got != want.String() || missed != 0 {
		t.Errorf("%d packets were missed, and tshark reads\n%swant\n%s", missed, got, &want)
	}
}
