package linkmodel

import (
	"bytes"
	"context"
	"errors"
	"net"
	"syscall"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// pair is two sockets, with a link from the first to the second.
type pair struct {
	clock    *Clock
	link     *Link
	from, to *Socket
}

func newPair(t testing.TB, config Config, dilation float64) pair {
	t.Helper()
	network := NewNetwork(1)
	p := pair{link: network.NewLink("test", config)}
	var err error
	if p.clock, err = NewClock(network, dilation); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.clock.Close() })
	for _, socket := range []**Socket{&p.from, &p.to} {
		if *socket, err = p.clock.Listen(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = (*socket).Close() })
		_ = (*socket).SetReadBuffer(4 << 20)
	}
	p.from.SetRoute(p.to.Addr(), p.link)
	return p
}

func (p pair) write(t testing.TB, data []byte) {
	t.Helper()
	if _, err := p.from.WriteTo(data, p.to.LocalAddr()); err != nil {
		t.Fatal(err)
	}
}

func (p pair) read(t testing.TB) []byte {
	t.Helper()
	buffer := make([]byte, 2*MTU)
	_ = p.to.SetReadDeadline(time.Now().Add(10 * time.Second))
	n, from, err := p.to.ReadFrom(buffer)
	if err != nil || from.String() != p.from.LocalAddr().String() {
		t.Fatalf("read from %v: %v", from, err)
	}
	return buffer[:n]
}

func (p pair) counters() (c Counters) {
	p.clock.Do(func(now time.Duration, _ *Network) { c = p.link.Counters(now) })
	return c
}

func TestNoPacketIsEarlyAndLatenessIsReported(t *testing.T) {
	for _, dilation := range []float64{1, 10} {
		const delay, probes = 200 * us, 50
		p := newPair(t, Config{Delay: delay}, dilation)
		for i := range probes {
			sent := time.Now()
			p.write(t, []byte("probe"))
			p.read(t)
			if took, least := time.Since(sent), time.Duration(dilation)*delay; took < least {
				t.Fatalf("probe %d took %v of wall time, less than %v", i, took, least)
			}
		}
		_ = p.clock.Close()
		if late := p.clock.TakeLateness(); late.Count != probes || late.Max <= 0 {
			t.Errorf("lateness is %+v after %d probes", late, probes)
		}
	}
}

func TestTheCallerKeepsItsBuffer(t *testing.T) {
	p := newPair(t, Config{Delay: 2 * ms}, 1)
	buffer := make([]byte, 1000)
	for i := range byte(50) {
		copy(buffer, bytes.Repeat([]byte{i}, len(buffer)))
		p.write(t, buffer[:1000-int(i%3)])
	}
	for i := range byte(50) {
		if got := p.read(t); !bytes.Equal(got, bytes.Repeat([]byte{i}, 1000-int(i%3))) {
			t.Fatalf("packet %d has %d bytes and starts with %d", i, len(got), got[0])
		}
	}
}

func TestSegmentedWriteIsSeparatePackets(t *testing.T) {
	p := newPair(t, Config{Capacity: 100 * mbit}, 1)
	var oob [segmentMessageSpace]byte
	if _, _, err := p.from.WriteMsgUDP(make([]byte, 10*1200+300), segmentMessage(&oob, 1200), p.to.LocalAddr().(*net.UDPAddr)); err != nil {
		t.Fatal(err)
	}
	for i := range 11 {
		if got := len(p.read(t)); got != 1200 && i < 10 || got != 300 && i == 10 {
			t.Errorf("packet %d has %d bytes", i, got)
		}
	}
	if got, want := p.counters().Delivered, (Tally{11, 12300 + 11*UDPOverhead}); got != want || p.from.Delivered() != 12300 {
		t.Errorf("the link counted %+v, want %+v; the socket counted %d", got, want, p.from.Delivered())
	}
}

func TestNothingAvoidsTheLinks(t *testing.T) {
	p := newPair(t, Config{}, 1)
	if _, err := p.to.WriteTo([]byte("x"), p.from.LocalAddr()); !errors.Is(err, syscall.ENETUNREACH) {
		t.Errorf("a write without a route gave %v", err)
	}
	if _, err := p.from.WriteTo(make([]byte, MTU), p.to.LocalAddr()); !errors.Is(err, syscall.EMSGSIZE) {
		t.Errorf("an oversized write gave %v", err)
	}
}

func TestKernelDropsAreCounted(t *testing.T) {
	p := newPair(t, Config{}, 1)
	_ = p.to.SetReadBuffer(4096)
	for range 100 {
		p.write(t, make([]byte, 1400))
	}
	if drops, err := p.to.KernelDrops(); err != nil || drops < 80 || drops >= 100 {
		t.Errorf("KernelDrops = %d, %v after 140 kB went to a buffer of a few kB", drops, err)
	}
}

func TestDeadReaderHangsNothing(t *testing.T) {
	p := newPair(t, Config{Capacity: mbit, Queue: Queue{Bytes: 100 * unit.KB}}, 1)
	for range 200 {
		p.write(t, make([]byte, 1400))
	}
	_ = p.to.Close()
	p.clock.Do(func(now time.Duration, _ *Network) { p.link.Configure(now, Config{Capacity: 1000 * mbit}) })
	if err := p.clock.SleepUntil(t.Context(), p.clock.Now()+5*ms); err != nil || p.counters().Pending.Packets != 0 {
		t.Errorf("the queue did not drain: %+v, %v", p.counters(), err)
	}
	_ = p.clock.Close()
	if _, err := p.from.WriteTo([]byte("x"), p.to.LocalAddr()); !errors.Is(err, net.ErrClosed) {
		t.Errorf("a write after Close gave %v", err)
	}
}

func TestSleepUntil(t *testing.T) {
	clock := newPair(t, Config{}, 1).clock
	until := clock.Now() + 300*us
	if err := clock.SleepUntil(t.Context(), until); err != nil || clock.Now() < until {
		t.Errorf("woke at %v for %v: %v", clock.Now(), until, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), ms)
	defer cancel()
	if err := clock.SleepUntil(ctx, time.Hour); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a cancelled sleep gave %v", err)
	}
}
