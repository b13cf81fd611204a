package h3

import (
	"bytes"
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pair is a client and a server. Index 0 is the server's socket and the link that leaves it.
type pair struct {
	clock   *linkmodel.Clock
	links   [2]*linkmodel.Link
	sockets [2]*linkmodel.Socket
	client  *Endpoint
	server  Peer
}

func connect(t *testing.T, config linkmodel.Config, routes *http.ServeMux) *pair {
	t.Helper()
	network := linkmodel.NewNetwork(1)
	p := &pair{links: [2]*linkmodel.Link{network.NewLink("down", config), network.NewLink("up", config)}}
	authority, err := NewAuthority()
	must(t, err)
	p.clock, err = linkmodel.NewClock(network, 1)
	must(t, err)
	t.Cleanup(func() { _ = p.clock.Close() })
	var ends [2]*Endpoint
	for i := range ends {
		p.sockets[i], err = p.clock.Listen()
		must(t, err)
		ends[i] = NewEndpoint(p.sockets[i], authority, Options{Patience: time.Minute})
		t.Cleanup(func() {
			ends[i].Close()
			_ = p.sockets[i].Close()
		})
	}
	for i, socket := range p.sockets {
		socket.SetRoute(p.sockets[1-i].Addr(), p.links[i])
	}
	p.client, p.server = ends[1], Peer{Name: "server", Addr: p.sockets[0].LocalAddr()}
	must(t, ends[0].Serve("server", routes))
	must(t, p.client.Connect(t.Context(), p.server))
	return p
}

func (p *pair) get(ctx context.Context, path string) (*http.Response, error) {
	return p.client.Do((&http.Request{Method: http.MethodGet, URL: p.server.URL(path), Header: http.Header{}}).WithContext(ctx))
}

func TestCancelledRequestsGiveTheirStreamsBack(t *testing.T) {
	const requests = 10_000
	var unfinished atomic.Int64
	routes := http.NewServeMux()
	routes.HandleFunc("/whole", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "body") })
	routes.HandleFunc("/endless", func(w http.ResponseWriter, r *http.Request) {
		unfinished.Add(1)
		defer unfinished.Add(-1)
		_, _ = io.WriteString(w, "body")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
	p := connect(t, linkmodel.Config{}, routes)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(200) // above quic-go's default limit
	for i := range requests {
		group.Go(func() error {
			ctx, abandon := context.WithCancel(ctx)
			defer abandon()
			response, err := p.get(ctx, []string{"/whole", "/whole", "/endless"}[i%3])
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if i%3 == 2 {
				_, err = io.ReadFull(response.Body, make([]byte, 2))
			} else {
				_, err = io.ReadAll(response.Body)
			}
			return err
		})
	}
	must(t, group.Wait())
	// The stream limit is above the count of requests, so a leak would stall nothing yet. It shows here.
	for unfinished.Load() > 0 {
		time.Sleep(time.Millisecond)
		must(t, ctx.Err())
	}
}

func TestEveryPacketOfQUICIsShaped(t *testing.T) {
	for _, disabled := range []string{"false", "true"} {
		t.Run("QUIC_GO_DISABLE_GSO="+disabled, func(t *testing.T) {
			t.Setenv("QUIC_GO_DISABLE_GSO", disabled)
			var logged bytes.Buffer
			log.SetOutput(&logged)
			defer log.SetOutput(os.Stderr)
			const size, rate = 100 * unit.KB, 50 * unit.MbitPerSecond
			routes := http.NewServeMux()
			routes.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, size)) })
			p := connect(t, linkmodel.Config{Capacity: linkmodel.Constant(rate)}, routes)
			var largest unit.Size
			p.clock.Do(func(time.Duration, *linkmodel.Network) {
				p.links[0].Tap(func(packet *linkmodel.Packet) { largest = max(largest, packet.Size) })
			})
			start := time.Now()
			response, err := p.get(t.Context(), "/")
			must(t, err)
			defer response.Body.Close()
			body, err := io.ReadAll(response.Body)
			must(t, err)
			took, received := time.Since(start), unit.Size(p.client.ReceivedBytes())

			_ = p.clock.Close()
			var shaped linkmodel.Tally
			p.clock.Do(func(now time.Duration, _ *linkmodel.Network) { shaped = p.links[0].Counters(now).Delivered })
			drops, err := p.sockets[1].KernelDrops()
			if unit.Size(len(body)) != size || took < rate.TimeFor(size) || largest != packetSize+linkmodel.UDPOverhead ||
				received > shaped.Bytes-unit.Size(shaped.Packets)*linkmodel.UDPOverhead || drops != 0 || err != nil {
				t.Errorf("%d bytes took %v in packets of up to %d; QUIC took in %d of %+v; %d kernel drops, %v",
					len(body), took, largest, received, shaped, drops, err)
			}
			// quic-go also warns on a host whose limit is low, which is no fault of the socket's.
			if got, want := receiveBuffer(t, p.sockets[1]), largestBuffer(t); got < want || strings.Contains(logged.String(), "allow") {
				t.Errorf("the receive buffer is %d of a possible %d, and quic-go logged %q", got, want, &logged)
			}
		})
	}
}

func receiveBuffer(t *testing.T, socket syscall.Conn) (size int) {
	raw, err := socket.SyscallConn()
	must(t, err)
	must(t, raw.Control(func(fd uintptr) { size, _ = unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF) }))
	return size
}

// largestBuffer returns what a plain socket gets when it asks for as much as quic-go does.
func largestBuffer(t *testing.T) int {
	plain, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	defer plain.Close()
	must(t, plain.SetReadBuffer(7<<20))
	return min(receiveBuffer(t, plain), 7<<20)
}
