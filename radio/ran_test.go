package radio

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

var schedulers = []Scheduler{RoundRobin, ProportionalFair}

func begin(config Config, air Air, cells []Cell, ues ...UE) (*linkmodel.Network, *RAN) {
	network := linkmodel.NewNetwork(1)
	ran := New(network, NewModel(config, 1, cells, ues), air)
	ran.Begin(0)
	return network, ran
}

func over(link *linkmodel.Link, receive func(*linkmodel.Packet)) *linkmodel.Route {
	return &linkmodel.Route{Links: []*linkmodel.Link{link}, Receive: func(packets []*linkmodel.Packet) {
		for i := 0; i < len(packets) && receive != nil; i++ {
			receive(packets[i])
		}
	}}
}

// saturate keeps the given links busy for a while, and returns the rate that each carried.
func saturate(network *linkmodel.Network, from, span time.Duration, links ...*linkmodel.Link) []unit.Rate {
	before, packet := make([]linkmodel.Counters, len(links)), make([]byte, linkmodel.MTU)
	for now := from; now < from+span; now += ms {
		network.Advance(now)
		for i, link := range links {
			if now == from {
				before[i] = link.Counters(now)
			}
			for range 60 - link.Counters(now).Pending.Packets {
				_ = network.Send(now, over(link, nil), packet)
			}
		}
	}
	network.Advance(from + span)
	rates := make([]unit.Rate, len(links))
	for i, link := range links {
		rates[i] = unit.RateOf(link.Counters(from+span).Since(before[i]).Sent.Bytes, span)
	}
	return rates
}

func near(t *testing.T, what string, got, want unit.Rate) {
	t.Helper()
	within(t, what, got, want, want/100)
}

func fixed(capacity linkmodel.Capacity) UE { return UE{Fixed: Fixed{Down: capacity, Up: capacity}} }

func TestTheLimitIsPerCellNotPerConnection(t *testing.T) {
	for _, scheduler := range schedulers {
		cells := sites(0)
		cells[0].Fixed = Fixed{Down: linkmodel.Constant(40e6), Up: linkmodel.Constant(10e6)}
		network, ran := begin(macro, Air{Scheduler: scheduler}, cells, crowd(8, Position{}, Mobility{})...)
		var links []*linkmodel.Link
		for ue := range 8 {
			links = append(links, ran.Towards(ue, 0).Down)
		}
		rates := saturate(network, 0, 1200*ms, append(links, ran.Towards(0, 0).Up)...)
		var total unit.Rate
		for _, rate := range rates[:8] {
			near(t, "a UE's rate", rate, 5e6)
			total += rate
		}
		within(t, "the cell's rate", total, 40e6, 8*unit.RateOf(linkmodel.MTU, 1200*ms))
		within(t, "the uplink's rate", rates[8], 10e6, 0)
	}
}

func TestBusyUEsShareAirTimeEqually(t *testing.T) {
	const span = 500 * ms
	for _, scheduler := range schedulers {
		network, ran := begin(macro, Air{Scheduler: scheduler}, sites(0),
			fixed(linkmodel.Constant(100e6)), fixed(linkmodel.Constant(10e6)), fixed(linkmodel.Constant(50e6)))
		fast, slow := ran.Towards(0, 0).Down, ran.Towards(1, 0).Down
		near(t, "the rate alone", saturate(network, 0, span, fast)[0], 100e6)
		from := span
		if scheduler == ProportionalFair { // it lets a newcomer catch up first; round-robin gives no credit
			saturate(network, from, span, fast, slow)
			from += span
		}
		ran.Sample(from, 0)
		rates := saturate(network, from, span, fast, slow)
		near(t, "the fast UE's rate", rates[0], 50e6)
		near(t, "the slow UE's rate", rates[1], 5e6)
		sample := ran.Sample(from+span, 0)
		near(t, "the feed's throughput", sample.Readings[0].Down.Throughput, 50e6)
		if idle := sample.Readings[2].Down; idle.Throughput != 0 || idle.Achievable != 50e6 || sample.DownUse != 1 || sample.UpUse != 0 {
			t.Errorf("the feed says %+v", sample)
		}
	}
}

// steps is a trace that gives its bytes at the end of each millisecond: even in the even periods, and odd otherwise.
type steps struct {
	even, odd float64
	period    time.Duration
}

func (s steps) BytesBy(t time.Duration) float64 {
	rounds, rest := t/(2*s.period), t%(2*s.period)
	return float64(rounds*s.period/ms)*(s.even+s.odd) + float64(min(rest, s.period)/ms)*s.even + float64(max(rest-s.period, 0)/ms)*s.odd
}

func (s steps) TimeOf(bytes float64) time.Duration {
	t := time.Duration(math.Floor(max(bytes-1, 0)/s.BytesBy(2*s.period))) * 2 * s.period
	for s.BytesBy(t) < bytes {
		t += ms
	}
	return t
}

func (s steps) Mean() unit.Rate { return meanRate(s, 0, 2*s.period) }

func TestTracesShareACell(t *testing.T) {
	const span = time.Second
	for _, test := range []struct {
		name      string
		scheduler Scheduler
		traces    [2]steps
		want      [2]unit.Rate
	}{
		{"each has half of its steps", RoundRobin, [2]steps{{6000, 6000, ms}, {1500, 1500, ms}}, [2]unit.Rate{24e6, 6e6}},
		{"an outage takes no air time", RoundRobin, [2]steps{{3000, 0, 100 * ms}, {3000, 3000, ms}}, [2]unit.Rate{6e6, 18e6}},
		{"round-robin ignores the channel", RoundRobin, [2]steps{{4500, 1500, 10 * ms}, {1500, 4500, 10 * ms}}, [2]unit.Rate{12e6, 12e6}},
		{"fairness rides the peaks", ProportionalFair, [2]steps{{4500, 1500, 10 * ms}, {1500, 4500, 10 * ms}}, [2]unit.Rate{18e6, 18e6}},
	} {
		network, ran := begin(macro, Air{Scheduler: test.scheduler}, sites(0), fixed(test.traces[0]), fixed(test.traces[1]))
		links := []*linkmodel.Link{ran.Towards(0, 0).Down, ran.Towards(1, 0).Down}
		saturate(network, 0, 200*ms, links...)
		for i, rate := range saturate(network, 200*ms, span, links...) {
			near(t, test.name, rate, test.want[i])
		}
	}
}

func TestATraceStartsWithTheRunAndItsGapsAreOutages(t *testing.T) {
	const start = 1234567 * time.Microsecond
	network, model := linkmodel.NewNetwork(1), NewModel(macro, 1, sites(0), []UE{fixed(steps{1500, 0, time.Second})})
	ran := New(network, model, Air{})
	ran.Begin(start)
	for second, want := range []unit.Rate{12e6, 0, 12e6, 0} {
		within(t, "the rate", saturate(network, start+time.Duration(second)*time.Second, time.Second, ran.Towards(0, 0).Down)[0], want, 0)
	}
	within(t, "the outage", model.OutageTime(4*time.Second, 0), 2*time.Second, 2*macro.Step)
}

func TestASlowBearerHasItsOwnRateOnceItIsShaped(t *testing.T) {
	const slow = 3 * unit.MbitPerSecond
	network := linkmodel.NewNetwork(1)
	ran := New(network, NewModel(macro, 1, sites(0), []UE{fixed(linkmodel.Constant(slow))}), Air{Scheduler: schedulers[0]})
	down := ran.Links(0)[0].Down
	near(t, "during set-up", saturate(network, 0, time.Second, down)[0], setUpRate)
	ran.Shape(time.Second)
	near(t, "before the start", saturate(network, time.Second, time.Second, down)[0], slow)
}

func TestThroughputLeavesIdleTimeOut(t *testing.T) {
	network, ran := begin(macro, Air{}, sites(0), fixed(linkmodel.Constant(8e6)))
	for range 10 {
		_ = network.Send(0, over(ran.Towards(0, 0).Down, nil), make([]byte, 1000))
	}
	for _, now := range []time.Duration{time.Second, 2 * time.Second} {
		within(t, "the throughput", ran.Sample(now, 0).Readings[0].Down.Throughput, 8e6, 1)
	}
}

func TestASlowUEHoldsTheCellForOneSlotAtMost(t *testing.T) {
	network, ran := begin(macro, Air{}, sites(0), fixed(linkmodel.Constant(1e5)), fixed(linkmodel.Constant(12e7)))
	var arrived time.Duration
	_ = network.Send(0, over(ran.Towards(0, 0).Down, nil), make([]byte, 1500))
	_ = network.Send(0, over(ran.Towards(1, 0).Down, func(p *linkmodel.Packet) { arrived = p.Due }), make([]byte, 1500))
	network.Advance(time.Second)
	within(t, "the fast UE's arrival", arrived, slot+100*time.Microsecond, 1)
}

func TestAHandoverHoldsPacketsForItsInterruptionAndLosesNone(t *testing.T) {
	cells := sites(0, 200)
	cells[0].Fixed.Down, cells[1].Fixed.Down = linkmodel.Constant(8e5), linkmodel.Constant(16e5)
	network, ran := begin(macro, Air{}, cells, driver(100, 90, 190))
	var began time.Duration
	ran.Observe(func(e Event) {
		if e.Kind == HandoverBegan {
			began = e.At
		}
	})
	var order []byte
	var last time.Duration
	route := over(ran.Towards(0, 0).Down, func(p *linkmodel.Packet) { order, last = append(order, p.Data()[0]), p.Due })
	for i := range byte(200) {
		_ = network.Send(0, route, append([]byte{i}, make([]byte, 999)...))
	}
	network.Advance(time.Minute)
	if len(order) != 200 || !slices.IsSorted(order) || began == 0 || ran.Towards(0, 0).Cell != 1 {
		t.Fatalf("after a handover at %v, these arrived: %v", began, order)
	}
	// The packets are 2 s of the first cell's time, and the second cell is twice as fast.
	within(t, "the last arrival", last, began+50*ms+(2*time.Second-began)/2, time.Microsecond)
	old, now := ran.Sample(time.Minute, 0), ran.Sample(time.Minute, 1)
	within(t, "the old cell's use", old.DownUse, unit.Fraction(began)/unit.Fraction(time.Minute), 1e-9)
	if len(old.Readings) != 0 || len(now.Readings) != 1 {
		t.Errorf("the feeds say %+v and %+v", old, now)
	}
}

func TestAUEDrawsFromEveryCellThatCoversIt(t *testing.T) {
	config, cells := macro, sites(0, 100, 1000)
	config.ConnectAll = true
	for i, rate := range []linkmodel.Constant{24e6, 12e6, 2.4e6} {
		cells[i].Fixed.Down = rate
	}
	cells[0].Radius, cells[1].Radius = 80, 80
	network, ran := begin(config, Air{}, cells, UE{Position: Position{X: 40}, Cell: Strongest})
	first := ran.Towards(0, 0).Down
	for i, rate := range saturate(network, 0, 500*ms, first, ran.Towards(0, 1).Down, ran.Towards(0, 2).Down) {
		near(t, "a cell's rate", rate, cells[i].Fixed.Down.Mean())
	}
	ran.Move(500*ms, 0, Position{X: 500})
	network.Advance(2 * time.Second)
	if left := first.Counters(2 * time.Second); ran.Towards(0, 0).Cell != 2 || len(ran.model.Bearers(0)) != 1 ||
		left.Pending.Packets != 0 || left.DownDrops.Packets == 0 || len(ran.Sample(2*time.Second, 0).Readings) != 0 {
		t.Errorf("outside the small cells: %+v, and the first cell's link has %+v", ran.model.Bearers(0), left)
	}
}

func TestAUEInOutageHasARateOnlyDuringSetUp(t *testing.T) {
	network := linkmodel.NewNetwork(1)
	ran := New(network, NewModel(macro, 1, sites(0), []UE{{Position: Position{X: 1e6}}}), Air{})
	near(t, "the rate in set-up", saturate(network, 0, time.Second, ran.Towards(0, 0).Up)[0], setUpRate)
	ran.Begin(time.Second)
	within(t, "the rate in the run", saturate(network, time.Second, 100*ms, ran.Towards(0, 0).Up)[0], 0, 0)
}
