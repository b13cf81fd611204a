package linkmodel

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	us   = time.Microsecond
	ms   = time.Millisecond
	mbit = Constant(unit.MbitPerSecond)
)

// bench drives a route in logical time, and notes which packets arrived and when.
type bench struct {
	*Network
	link    *Link
	route   *Route
	sent    uint32
	numbers []int
	times   []time.Duration
}

func newBench(configs ...Config) *bench {
	b := &bench{Network: NewNetwork(1)}
	b.route = &Route{Receive: func(packets []*Packet) {
		for _, p := range packets {
			b.numbers, b.times = append(b.numbers, int(binary.BigEndian.Uint32(p.Data()))), append(b.times, p.Due)
		}
	}}
	for i, config := range configs {
		b.route.Links = append(b.route.Links, b.NewLink(string(rune('a'+i)), config))
	}
	b.link = b.route.Links[0]
	return b
}

func (b *bench) send(now time.Duration, count, size int) {
	data := make([]byte, size)
	for range count {
		binary.BigEndian.PutUint32(data, b.sent)
		b.sent++
		if err := b.Send(now, b.route, data); err != nil {
			panic(err)
		}
	}
	b.Advance(now)
}

// drain wakes only when the network asks, as the clock does, and fails if that would make a packet late.
func (b *bench) drain(t *testing.T) {
	t.Helper()
	for now := b.Next(); now != Never; now = b.Next() {
		before := len(b.times)
		b.Advance(now)
		if len(b.times) > before && b.times[before] != now {
			t.Fatalf("a packet due at %v was released at %v", b.times[before], now)
		}
	}
}

func (b *bench) wantTimes(t *testing.T, want ...time.Duration) {
	t.Helper()
	b.drain(t)
	if !slices.Equal(b.times, want) {
		t.Errorf("packets arrived at %v, want %v", b.times, want)
	}
}

func TestSerialisationThenDelay(t *testing.T) {
	b := newBench(Config{Capacity: 12 * mbit, Delay: 5 * ms})
	b.send(0, 2, 1500)
	b.send(500*us, 1, 750)
	b.wantTimes(t, 6*ms, 7*ms, 7500*us)
}

func TestIdleTimeEarnsNoCredit(t *testing.T) {
	b := newBench(Config{Capacity: 12 * mbit})
	b.send(0, 1, 1500)
	b.send(time.Second, 100, 1500)
	b.drain(t)
	if b.times[1] != time.Second+ms || b.times[100] != time.Second+100*ms {
		t.Errorf("the burst took from %v to %v", b.times[1], b.times[100])
	}
}

func TestStagesAddUpExactlyHoweverLateTheClockWakes(t *testing.T) {
	b := newBench(slices.Repeat([]Config{{Delay: ms}}, 10)...)
	b.send(0, 1, 100)
	b.Advance(3700 * us)
	b.wantTimes(t, 10*ms)
}

func TestRateChangesUnderAPacket(t *testing.T) {
	b := newBench(Config{Capacity: Constant(12_000)})
	b.send(0, 1, 1500)
	b.At(500*ms, func(now time.Duration) { b.link.Configure(now, Config{Capacity: Constant(120_000)}) })
	b.wantTimes(t, 550*ms)
}

func TestZeroRateHoldsPacketsUntilItEnds(t *testing.T) {
	b := newBench(Config{Capacity: 12 * mbit})
	b.send(0, 2, 1500)
	b.At(250*us, func(now time.Duration) { b.link.Configure(now, Config{Capacity: Constant(0)}) })
	b.At(10*ms, func(now time.Duration) { b.link.Configure(now, Config{Capacity: 12 * mbit}) })
	b.wantTimes(t, 10750*us, 11750*us)
}

func TestDownLinkDropsAllButWhatIsInFlight(t *testing.T) {
	config := Config{Capacity: 12 * mbit, Delay: 10 * ms}
	b := newBench(config)
	b.send(0, 3, 1500)
	b.link.Configure(1500*us, Config{Capacity: config.Capacity, Delay: config.Delay, Down: true})
	b.send(2*ms, 1, 1500)
	b.link.Configure(5*ms, config)
	b.send(5*ms, 1, 1500)
	b.wantTimes(t, 11*ms, 16*ms)
	if drops := b.link.Counters(time.Second).DownDrops.Packets; drops != 3 {
		t.Errorf("%d drops were counted, want 3", drops)
	}
}

func TestEveryRateIsExact(t *testing.T) {
	for _, rate := range []unit.Rate{1e3, 56e3, 1e6, 333e6, 1e9, 7e9, 100e9} {
		const count, size = 5000, 41
		b := newBench(Config{Capacity: Constant(rate)})
		b.send(time.Hour, count, size)
		b.drain(t)
		if got, want := b.times[count-1]-time.Hour, rate.TimeFor(count*size); (got - want).Abs() > time.Nanosecond {
			t.Errorf("at %v the packets took %v, want %v", rate, got, want)
		}
	}
}

func TestPacketsInFlightDoNotFillTheQueue(t *testing.T) {
	b := newBench(Config{Capacity: 500 * mbit, Delay: 50 * ms, Queue: Queue{Packets: 100}})
	const count = 5000
	for i := range count {
		b.send(time.Duration(i)*30*us, 1, 1500) // 400 Mbit/s
	}
	b.drain(t)
	if len(b.times) != count {
		t.Errorf("%d of %d packets arrived", len(b.times), count)
	}
}

func TestQueueLimits(t *testing.T) {
	for name, test := range map[string]struct {
		queue Queue
		want  []int // of six packets offered at once; the first goes straight to the transmitter
	}{
		"tail, packets":         {Queue{Packets: 2}, []int{0, 1, 2}},
		"tail, bytes":           {Queue{Bytes: 4600}, []int{0, 1, 2, 3}},
		"tail, time":            {Queue{Time: 2 * ms}, []int{0, 1, 2}},
		"head, packets":         {Queue{Discipline: DropHead, Packets: 2}, []int{0, 4, 5}},
		"head, bytes":           {Queue{Discipline: DropHead, Bytes: 4600}, []int{0, 3, 4, 5}},
		"head, time":            {Queue{Discipline: DropHead, Time: 2 * ms}, []int{0, 4, 5}},
		"codel's hard limit":    {Queue{Discipline: CoDel, Packets: 2}, []int{0, 1, 2}},
		"smaller than a packet": {Queue{Time: us}, []int{0, 1}},
	} {
		b := newBench(Config{Capacity: 12 * mbit, Queue: test.queue})
		b.send(0, 6, 1500)
		b.drain(t)
		if !slices.Equal(b.numbers, test.want) {
			t.Errorf("%s: packets %v arrived, want %v", name, b.numbers, test.want)
		}
	}
}

// One packet leaves per millisecond from a standing queue. The delay reaches 5 ms at 5 ms, so the first drop
// is at 105 ms, and the next ones follow after 100 ms / sqrt(n): at 205, 275.7, 333.4 and 383.4 ms.
// codelDrops sends a burst of 400 packets at each start, to a link that sends one a millisecond. It returns the times
// of the last burst's drops, from its start, in milliseconds.
func codelDrops(t *testing.T, queue Queue, starts ...time.Duration) (drops []int) {
	t.Helper()
	b := newBench(Config{Capacity: 12 * mbit, Queue: queue})
	for _, start := range starts {
		b.numbers, b.times, drops = nil, nil, nil
		b.send(start, 400, 1500)
		b.drain(t)
		for i := 1; i < len(b.numbers); i++ {
			if b.numbers[i] != b.numbers[i-1]+1 {
				drops = append(drops, int((b.times[i-1]-start)/ms))
			}
		}
	}
	return drops
}

// The queue is above target from 5 ms, so the first drop comes at 105 ms. Each next one is due 100/√count ms later,
// and happens at the following dequeue.
func TestCoDelFollowsItsControlLaw(t *testing.T) {
	// From a count of 1: 100, 70.7, 57.7 and 50 ms. That leaves count - lastCount at 4, and the next drop due at 428.2 ms.
	fresh := []int{105, 205, 276, 334, 384}
	// From a count of 4: 50, 44.7, 40.8, 37.8, 35.4, 33.3 and 31.6 ms. That leaves count - lastCount at 7.
	fromFour := []int{105, 155, 200, 241, 279, 314, 348, 379}
	// From a count of 7: 37.8, 35.4, 33.3, 31.6, 30.2, 28.9, 27.7, 26.7 and 25.8 ms.
	fromSeven := []int{105, 143, 179, 212, 244, 274, 303, 330, 357, 383}
	for _, test := range []struct {
		name   string
		starts []time.Duration
		want   []int
	}{
		{"it starts slowly", []time.Duration{0}, fresh},
		{"it resumes its drop rate", []time.Duration{0, time.Second}, fromFour},
		{"it resumes from the drops of the last round alone", []time.Duration{0, time.Second, 2 * time.Second}, fromSeven},
		{"it resumes within 16 intervals of 428.2 ms", []time.Duration{0, (2028 - 105) * ms}, fromFour},
		{"it starts afresh after that", []time.Duration{0, (2029 - 105) * ms}, fresh},
	} {
		if got := codelDrops(t, Queue{Discipline: CoDel}, test.starts...); !slices.Equal(got, test.want) {
			t.Errorf("%s: drops at %v ms, want %v", test.name, got, test.want)
		}
	}
}

// The first drop comes at 20 + 200 ms, and the next 200 ms later would be after the burst.
func TestCoDelTakesItsTargetAndInterval(t *testing.T) {
	if got := codelDrops(t, Queue{Discipline: CoDel, Target: 20 * ms, Interval: 200 * ms}, 0); !slices.Equal(got, []int{220}) {
		t.Errorf("drops at %v ms, want one at 220", got)
	}
}

// The third packet has waited an interval above target, but leaves only one MTU behind it.
func TestCoDelSparesAShortQueueOnASlowLink(t *testing.T) {
	b := newBench(Config{Capacity: Constant(120 * unit.KbitPerSecond), Queue: Queue{Discipline: CoDel}})
	b.send(0, 4, 1500)
	b.wantTimes(t, 100*ms, 200*ms, 300*ms, 400*ms)
}

func TestSojournRunsFromOfferToTheEndOfTransmission(t *testing.T) {
	b := newBench(Config{Capacity: 12 * mbit, Delay: 10 * ms})
	b.send(time.Second, 3, 1500)
	b.drain(t)
	if got := b.link.Counters(2 * time.Second).Sojourn; got != (1+2+3)*ms {
		t.Errorf("got %v", got)
	}
}

func TestTokenBucket(t *testing.T) {
	b := newBench(Config{Capacity: 12 * mbit, Burst: 4500})
	b.send(0, 5, 1500)
	b.send(time.Second, 4, 1500) // a long rest refills the bucket, and no more
	b.wantTimes(t, 0, 0, 0, ms, 2*ms, time.Second, time.Second, time.Second, time.Second+ms)

	b = newBench(Config{Capacity: 12 * mbit, Burst: MTU})
	b.send(0, 1001, 1500)
	b.At(500500*us, func(now time.Duration) { b.link.Configure(now, Config{Capacity: 120 * mbit, Burst: MTU}) })
	b.drain(t)
	if (b.times[1000] - 550450*us).Abs() > us {
		t.Errorf("with a one-packet burst and a change of rate, the last packet left at %v", b.times[1000])
	}
}

func TestJitterKeepsOrderUnlessAsked(t *testing.T) {
	for _, reorder := range []bool{false, true} {
		const gap = 100 * us
		b := newBench(Config{Delay: 10 * ms, Jitter: ms, Reorder: reorder})
		for i := range 10_000 {
			b.send(time.Duration(i)*gap, 1, 100)
		}
		b.drain(t)
		if slices.IsSorted(b.numbers) == reorder || len(b.numbers) != 10_000 {
			t.Errorf("reorder %v: %d packets arrived, in order: %v", reorder, len(b.numbers), slices.IsSorted(b.numbers))
		}
		var delays []time.Duration
		for i, number := range b.numbers {
			delays = append(delays, b.times[i]-time.Duration(number)*gap)
		}
		if least, most := slices.Min(delays), slices.Max(delays); least < 9*ms || most > 11*ms || most-least < ms {
			t.Errorf("reorder %v: delays run from %v to %v", reorder, least, most)
		}
	}
}

func TestLossRateAndBurstLength(t *testing.T) {
	for name, test := range map[string]struct {
		loss        Loss
		rate, burst float64
	}{
		"independent":     {Loss{Good: 0.1}, 0.1, 1 / 0.9},
		"Gilbert-Elliott": {Loss{Bad: 1, ToBad: 0.025, ToGood: 0.225}, 0.1, 1 / 0.225},
	} {
		const count = 100_000
		b := newBench(Config{Loss: test.loss})
		for range count / 100 {
			b.send(0, 100, 4)
		}
		bursts := 0
		for i := 1; i < len(b.numbers); i++ {
			if b.numbers[i] != b.numbers[i-1]+1 {
				bursts++
			}
		}
		lost := float64(count - len(b.numbers))
		// The allowances are about three standard errors for the bursty model.
		if math.Abs(lost/count-test.rate) > 0.008 || math.Abs(lost/float64(bursts)/test.burst-1) > 0.06 {
			t.Errorf("%s: lost %.4f in bursts of %.2f, want %v and %.2f", name, lost/count, lost/float64(bursts), test.rate, test.burst)
		}
		if mean := float64(test.loss.Mean()); math.Abs(mean-test.rate) > 1e-12 {
			t.Errorf("%s: Mean is %v", name, mean)
		}
	}
}

func TestAnotherLinkChangesNoDraws(t *testing.T) {
	config := Config{Delay: ms, Jitter: ms, Loss: Loss{Good: 0.3}}
	alone, crowded := newBench(config), newBench(config)
	other := &Route{Links: []*Link{crowded.NewLink("other", config)}, Receive: func([]*Packet) {}}
	for i := range time.Duration(200) {
		alone.send(i*ms, 1, 100)
		_ = crowded.Send(i*ms, other, make([]byte, 100))
		crowded.send(i*ms, 1, 100)
	}
	alone.drain(t)
	crowded.wantTimes(t, alone.times...)
}

func TestEveryPacketIsAccountedFor(t *testing.T) {
	source := random.Stream(1, t.Name())
	draw := func() Config {
		config := Config{
			Capacity: Constant(source.IntN(20)) * mbit, Delay: 2 * ms, Jitter: time.Duration(source.IntN(2)) * ms,
			Loss: Loss{Good: 0.1}, Down: source.IntN(8) == 0, Burst: unit.Size(source.IntN(2)) * 3000,
			Queue: []Queue{{Packets: 200}, {Bytes: 9000}, {Time: 4 * ms}}[source.IntN(3)],
		}
		config.Queue.Discipline = []Discipline{DropTail, DropHead, CoDel}[source.IntN(3)]
		return config
	}
	b := newBench(draw())
	var c Counters
	for now := time.Duration(0); now < 10*time.Second; now += time.Duration(source.IntN(2000)) * us {
		b.send(now, source.IntN(4), 4+source.IntN(MTU-3))
		if source.IntN(200) == 0 {
			b.link.Configure(now, draw())
			b.Advance(now)
		}
		c = b.link.Counters(now)
		if rest := c.Offered.minus(c.Delivered).minus(c.QueueDrops).minus(c.Lost).minus(c.DownDrops); rest != c.Pending ||
			c.Offered.Packets != int64(b.sent) || c.Delivered.Packets != int64(len(b.times)) {
			t.Fatalf("at %v, %d were sent and %d arrived, but the counters are %+v", now, b.sent, len(b.times), c)
		}
	}
	if c.QueueDrops.Packets == 0 || c.Lost.Packets == 0 || c.DownDrops.Packets == 0 {
		t.Errorf("not every kind of drop happened: %+v", c)
	}
}

func TestOversizedPacketIsRefused(t *testing.T) {
	b := newBench(Config{})
	b.route.Overhead = UDPOverhead
	if err := b.Send(0, b.route, make([]byte, MTU-UDPOverhead+1)); err == nil {
		t.Error("a packet above the MTU was accepted")
	}
}

// BenchmarkPacket sends packets over two links that hold about 2000 of them.
func BenchmarkPacket(b *testing.B) {
	network := newBench(Config{Capacity: 1000 * mbit, Delay: 20 * ms}, Config{Delay: 20 * ms, Jitter: ms, Reorder: true})
	network.route.Receive = func([]*Packet) {}
	data := make([]byte, 1200)
	b.ReportAllocs()
	for now := time.Duration(0); b.Loop(); now += 20 * us {
		if err := network.Send(now, network.route, data); err != nil {
			b.Fatal(err)
		}
		network.Advance(now)
	}
}
