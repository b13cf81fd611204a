package probe

import (
	"bytes"
	"fmt"
	"math"
	"net"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/net/ipv4"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	us      = time.Microsecond
	ms      = time.Millisecond
	payload = linkmodel.MTU - linkmodel.UDPOverhead
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func shaped(t testing.TB, config linkmodel.Config) *Shaped {
	t.Helper()
	s, err := Shape(config)
	check(t, err)
	t.Cleanup(s.Close)
	return s
}

func bare(t testing.TB) Path {
	t.Helper()
	p, err := Bare()
	check(t, err)
	t.Cleanup(p.Close)
	return p
}

// sleeper is the baseline: a goroutine that sleeps until each packet is due. Like a link, it keeps its deadlines
// in logical time, so its lateness does not add up.
type sleeper struct {
	net.PacketConn
	delay time.Duration
	rate  unit.Rate
	free  time.Time
	queue chan heldPacket
}

type heldPacket struct {
	data []byte
	due  time.Time
}

func sleeping(t testing.TB, delay time.Duration, rate unit.Rate) Path {
	p := bare(t)
	s := &sleeper{PacketConn: p.From, delay: delay, rate: rate, queue: make(chan heldPacket, 1<<16)}
	var releasing sync.WaitGroup
	releasing.Go(func() {
		for packet := range s.queue {
			time.Sleep(time.Until(packet.due))
			_, _ = p.From.WriteTo(packet.data, p.To.LocalAddr())
		}
	})
	t.Cleanup(func() {
		close(s.queue)
		releasing.Wait()
	})
	return Path{From: s, To: p.To}
}

func (s *sleeper) WriteTo(data []byte, _ net.Addr) (int, error) {
	if now := time.Now(); s.free.Before(now) {
		s.free = now
	}
	if s.rate > 0 {
		s.free = s.free.Add(s.rate.TimeFor(unit.Size(len(data) + linkmodel.UDPOverhead)))
	}
	s.queue <- heldPacket{bytes.Clone(data), s.free.Add(s.delay)}
	return len(data), nil
}

// report leaves out the time per iteration, which means nothing here.
func report(b *testing.B, value float64, name string) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(value, name)
}

func inMicroseconds(d time.Duration) float64 { return float64(d) / float64(us) }

func BenchmarkTargetDelay(b *testing.B) {
	for _, load := range []string{"idle", "saturated"} {
		for _, delay := range []time.Duration{200 * us, 2 * ms} {
			b.Run(load+"/"+unit.FormatDuration(delay), func(b *testing.B) {
				link := shaped(b, linkmodel.Config{Delay: delay})
				if load == "saturated" {
					stop, err := Synthesise(b.Context(), link.Clock)
					check(b, err)
					defer func(start time.Time) {
						jobs, err := stop()
						check(b, err)
						report(b, float64(jobs)/time.Since(start).Seconds(), "views/s")
					}(time.Now())
				}
				got, err := link.DelayError(b.Context(), delay, 1000)
				check(b, err)
				peer, err := sleeping(b, delay, 0).DelayError(b.Context(), delay, 300)
				check(b, err)
				report(b, inMicroseconds(got.P50), "p50-us")
				report(b, inMicroseconds(got.P99), "p99-us")
				report(b, inMicroseconds(link.Clock.TakeLateness().P99), "clock-p99-us")
				report(b, inMicroseconds(peer.P50), "sleep-p50-us")
				report(b, inMicroseconds(peer.P99), "sleep-p99-us")
				if load == "idle" && (got.P50 > 100*us || got.P99 > 500*us) || got.P99 > 2*ms {
					b.Errorf("the delay error is %+v, beside %+v with time.Sleep; the targets are 100 µs at p50 and "+
						"0.5 ms at p99 when idle, and 2 ms at p99 when saturated", got, peer)
				}
			})
		}
	}
}

// receivedRate keeps about 50 ms of packets waiting at the link for a second, and times them at the receiver.
func receivedRate(b *testing.B, p Path, setting unit.Rate) unit.Rate {
	total := int(setting.SizeIn(time.Second) / linkmodel.MTU)
	each := setting.TimeFor(linkmodel.MTU)
	var sending sync.WaitGroup
	defer sending.Wait()
	sending.Go(func() {
		data, start, to := make([]byte, payload), time.Now(), p.To.LocalAddr()
		for i := range total {
			if ahead := time.Duration(i)*each - time.Since(start); ahead > 60*ms {
				time.Sleep(ahead - 50*ms)
			}
			_, _ = p.From.WriteTo(data, to)
		}
	})
	var first, last time.Time
	buffer, received := make([]byte, linkmodel.MTU), 0
	check(b, p.To.SetReadDeadline(time.Now().Add(2*time.Second)))
	for ; received < total; received++ {
		if _, _, err := p.To.ReadFrom(buffer); err != nil {
			break
		}
		last = time.Now()
		if received == 0 {
			first = last
		}
	}
	return unit.RateOf(unit.Size(received-1)*linkmodel.MTU, last.Sub(first))
}

func BenchmarkTargetRate(b *testing.B) {
	for _, setting := range []unit.Rate{1e6, 10e6, 100e6, 1e9} {
		b.Run(fmt.Sprintf("%gMbit", setting.Mbit()), func(b *testing.B) {
			got := receivedRate(b, shaped(b, linkmodel.Config{Capacity: linkmodel.Constant(setting)}).Path, setting)
			peer := receivedRate(b, sleeping(b, 0, setting), setting)
			report(b, 100*float64(got/setting-1), "error-%")
			report(b, 100*float64(peer/setting-1), "sleep-error-%")
			if !(math.Abs(float64(got/setting-1)) <= 0.01) {
				b.Errorf("%v arrived, beside %v with time.Sleep; the target is within 1%% of %v", got, peer, setting)
			}
		})
	}
}

func BenchmarkTargetGoodput(b *testing.B) {
	for _, delay := range []time.Duration{0, ms} {
		b.Run(unit.FormatDuration(delay), func(b *testing.B) {
			var got, peer []float64
			for range 3 {
				link := shaped(b, linkmodel.Config{Capacity: linkmodel.Constant(100 * unit.GbitPerSecond), Delay: delay})
				rate, err := link.Goodput(b.Context(), time.Second)
				check(b, err)
				bareRate, err := bare(b).Goodput(b.Context(), time.Second)
				check(b, err)
				got, peer = append(got, rate.Mbit()), append(peer, bareRate.Mbit())
			}
			slices.Sort(got)
			slices.Sort(peer)
			report(b, got[1], "Mbit/s")
			report(b, peer[1], "bare-Mbit/s")
			report(b, got[1]/peer[1], "x-bare")
			if got[1] < 0.7*peer[1] {
				b.Errorf("goodput is %.0f Mbit/s, beside %.0f bare; the target is 0.7 times", got[1], peer[1])
			}
		})
	}
}

type batchReader interface {
	ReadBatch(messages []ipv4.Message, flags int) (int, error)
}

// allocations counts those of the whole process for each packet that is written and then read as quic-go reads.
func allocations(b *testing.B, p Path, reader batchReader) float64 {
	const rounds, train = 2000, 16
	messages, data, to := make([]ipv4.Message, 8), make([]byte, payload), p.To.LocalAddr()
	for i := range messages {
		messages[i].Buffers = [][]byte{make([]byte, payload)}
	}
	check(b, p.To.SetReadDeadline(time.Now().Add(time.Minute)))
	var before, after runtime.MemStats
	for _, stats := range []*runtime.MemStats{&before, &after} {
		for range rounds {
			for range train {
				_, _ = p.From.WriteTo(data, to)
			}
			for received := 0; received < train; {
				n, err := reader.ReadBatch(messages, 0)
				received += n
				if err != nil {
					b.Fatal(err)
				}
			}
		}
		runtime.ReadMemStats(stats)
	}
	return float64(after.Mallocs-before.Mallocs) / (rounds * train)
}

func BenchmarkTargetAllocations(b *testing.B) {
	link, kernel := shaped(b, linkmodel.Config{Capacity: linkmodel.Constant(10 * unit.GbitPerSecond), Delay: 50 * us}), bare(b)
	got, peer := allocations(b, link.Path, link.To.(batchReader)), allocations(b, kernel, ipv4.NewPacketConn(kernel.To))
	report(b, got, "allocs/packet")
	report(b, peer, "bare-allocs/packet")
	// The runtime makes a few of its own meanwhile.
	if got > 0.001 {
		b.Errorf("%.3f allocations per packet, beside %.3f on bare sockets; the target is none", got, peer)
	}
}
