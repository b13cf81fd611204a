// Package probe measures how well this host carries shaped traffic. vremu doctor and the benchmarks share it.
package probe

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
)

const (
	// SocketBuffer is what quic-go asks the kernel for.
	SocketBuffer = 7 << 20
	// patience is how long a probe waits for a packet that should have come.
	patience = 10 * time.Second
)

// Path is two sockets on loopback that reach each other.
type Path struct {
	From, To net.PacketConn
}

// Close closes both sockets.
func (p Path) Close() {
	for _, socket := range []net.PacketConn{p.From, p.To} {
		if socket != nil {
			_ = socket.Close()
		}
	}
}

// Bare returns kernel sockets with nothing between them.
func Bare() (p Path, err error) {
	for _, end := range []*net.PacketConn{&p.From, &p.To} {
		socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			p.Close()
			return Path{}, err
		}
		*end, _ = socket, socket.SetReadBuffer(SocketBuffer)
	}
	return p, nil
}

// Shaped is a path with a link each way.
type Shaped struct {
	Path
	Clock *linkmodel.Clock
}

// Shape returns a path whose links both have one configuration. The caller must close it.
func Shape(config linkmodel.Config) (*Shaped, error) {
	network := linkmodel.NewNetwork(1)
	forward, back := network.NewLink("forward", config), network.NewLink("back", config)
	clock, err := linkmodel.NewClock(network, 1)
	if err != nil {
		return nil, err
	}
	s := &Shaped{Clock: clock}
	var sockets [2]*linkmodel.Socket
	for i, end := range []*net.PacketConn{&s.From, &s.To} {
		if sockets[i], err = clock.Listen(); err != nil {
			s.Close()
			return nil, err
		}
		*end, _ = sockets[i], sockets[i].SetReadBuffer(SocketBuffer)
	}
	sockets[0].SetRoute(sockets[1].Addr(), forward)
	sockets[1].SetRoute(sockets[0].Addr(), back)
	return s, nil
}

// Close stops the clock and closes the sockets.
func (s *Shaped) Close() {
	_ = s.Clock.Close()
	s.Path.Close()
}

// ErrEarly reports a packet that beat its link's delay.
var ErrEarly = errors.New("a packet arrived early")

// DelayError sends packets one at a time, at random moments, and returns by how much the time from each write to
// the end of its read exceeded the path's delay. That includes both system calls and the reader's wake-up.
func (p Path) DelayError(ctx context.Context, delay time.Duration, packets int) (linkmodel.Lateness, error) {
	var excess linkmodel.LatenessRecorder
	gaps, buffer, to := random.Stream(1, "probe"), make([]byte, linkmodel.MTU), p.To.LocalAddr()
	for i := 0; i < packets && ctx.Err() == nil; i++ {
		if err := p.To.SetReadDeadline(time.Now().Add(patience)); err != nil {
			return linkmodel.Lateness{}, err
		}
		time.Sleep(time.Duration(gaps.Int64N(int64(time.Millisecond))))
		sent := time.Now()
		if _, err := p.From.WriteTo(buffer[:100], to); err != nil {
			return linkmodel.Lateness{}, err
		}
		if _, _, err := p.To.ReadFrom(buffer); err != nil {
			return linkmodel.Lateness{}, err
		}
		took := time.Since(sent)
		if took < delay {
			return linkmodel.Lateness{}, ErrEarly
		}
		excess.Record(took - delay)
	}
	return excess.Take(), ctx.Err()
}
