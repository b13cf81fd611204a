package radio

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
)

var macro = Config{
	LineOfSight: true, Frequency: 3.5 * unit.GHz, Bandwidth: 20 * unit.MHz, CellPower: 46, UEPower: 23,
	CellNoiseFigure: 5, UENoiseFigure: 7, CellHeight: 25, UEHeight: 1.5,
}

func TestPathLossAgainstNS3(t *testing.T) {
	file, err := os.Open(testenv.File(t, "reference/pathloss.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, row := range rows[1:] {
		if row[0] != "UMa" {
			continue
		}
		number := func(column int) float64 {
			value, err := strconv.ParseFloat(row[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
		config := Config{
			LineOfSight: row[1] == "LOS", Frequency: unit.Frequency(number(2)),
			CellHeight: unit.Metres(number(4)), UEHeight: unit.Metres(number(5)),
		}
		if got, want := float64(config.PathLoss(unit.Metres(number(3)))), number(6)-number(7); math.Abs(got-want) > 1e-4 {
			t.Errorf("%v: loss %.4f dB, want %.4f", row[:4], got, want)
		}
		checked++
	}
	if checked != 8 {
		t.Errorf("checked %d rows, want 8", checked)
	}
}

func TestNoiseAndShannon(t *testing.T) {
	if got := Noise(100*unit.MHz, 7); math.Abs(float64(got+87)) > 1e-9 {
		t.Errorf("noise %v, want -87 dBm", got)
	}
	// A linear ratio of 15 carries 4 bits per hertz.
	if got := Shannon(10*unit.MHz, unit.DB(10*math.Log10(15))); math.Abs(got.Mbit()-40) > 1e-9 {
		t.Errorf("rate %v, want 40 Mbit/s", got)
	}
}

// saturate keeps the given links busy for a while, and returns the rate that each carried.
func saturate(network *linkmodel.Network, from, span time.Duration, links ...*linkmodel.Link) []unit.Rate {
	before := make([]linkmodel.Counters, len(links))
	for now := from; now < from+span; now += time.Millisecond {
		network.Advance(now)
		for i, link := range links {
			if now == from {
				before[i] = link.Counters(now)
			}
			route := &linkmodel.Route{Links: links[i : i+1], Receive: func([]*linkmodel.Packet) {}}
			for range 60 - link.Counters(now).Pending.Packets {
				_ = network.Send(now, route, make([]byte, linkmodel.MTU))
			}
		}
	}
	rates := make([]unit.Rate, len(links))
	for i, link := range links {
		rates[i] = unit.RateOf(link.Counters(from+span).Since(before[i]).Sent.Bytes, span)
	}
	return rates
}

func near(got, want unit.Rate) bool { return math.Abs(float64(got/want)-1) < 0.01 }

func TestBusyUEsShareAirTimeEqually(t *testing.T) {
	network := linkmodel.NewNetwork(1)
	config := macro
	config.LineOfSight = false
	ran := New(network, config, []Position{{}})
	near50, far, idle := ran.Attach("near", Position{X: 50}, 0), ran.Attach("far", Position{X: 1500}, 0), ran.Attach("idle", Position{Y: 50}, 0)
	if far.Achievable() > near50.Achievable()/10 {
		t.Fatalf("rates %v and %v do not fall with distance", near50.Achievable(), far.Achievable())
	}
	// The near UE has the cell to itself first, which must earn the far one no credit.
	const span = 300 * time.Millisecond
	if alone := saturate(network, 0, span, near50.Down); !near(alone[0], near50.Achievable()) {
		t.Errorf("alone, a UE got %v of %v", alone[0], near50.Achievable())
	}
	ran.Sample(span, 0)
	rates := saturate(network, span, span, near50.Down, far.Down, near50.Up)
	for i, want := range []unit.Rate{near50.Achievable() / 2, far.Achievable() / 2, near50.Up.Config().Capacity.Mean()} {
		if !near(rates[i], want) {
			t.Errorf("link %d carried %v, want %v", i, rates[i], want)
		}
	}
	readings := ran.Sample(2*span, 0)
	if !near(readings[0].Throughput, near50.Achievable()/2) || readings[2].Throughput != 0 || readings[2].Achievable != idle.Achievable() {
		t.Errorf("the feed says %+v", readings)
	}
}

func TestThroughputLeavesIdleTimeOut(t *testing.T) {
	network := linkmodel.NewNetwork(1)
	ran := New(network, macro, []Position{{}})
	ue := ran.Attach("ue", Position{X: 100}, 0)
	route := &linkmodel.Route{Links: []*linkmodel.Link{ue.Down}, Receive: func([]*linkmodel.Packet) {}}
	for range 10 {
		_ = network.Send(0, route, make([]byte, 1000))
	}
	for _, now := range []time.Duration{time.Second, 2 * time.Second} {
		if got := ran.Sample(now, 0)[0].Throughput; !near(got, ue.Achievable()) {
			t.Errorf("at %v the throughput is %v, want %v", now, got, ue.Achievable())
		}
	}
}

func TestASlowUEHoldsTheCellForOneSlotAtMost(t *testing.T) {
	network := linkmodel.NewNetwork(1)
	config := macro
	config.LineOfSight = false
	ran := New(network, config, []Position{{}})
	slow, fast := ran.Attach("slow", Position{X: 5000}, 0), ran.Attach("fast", Position{X: 50}, 0)
	var arrived time.Duration
	_ = network.Send(0, &linkmodel.Route{Links: []*linkmodel.Link{slow.Down}, Receive: func([]*linkmodel.Packet) {}}, make([]byte, 1500))
	_ = network.Send(0, &linkmodel.Route{Links: []*linkmodel.Link{fast.Down}, Receive: func(p []*linkmodel.Packet) { arrived = p[0].Due }}, make([]byte, 1500))
	network.Advance(time.Second)
	if want := slot + fast.Achievable().TimeFor(1500); (arrived-want).Abs() > time.Nanosecond || slow.Achievable().TimeFor(1500) < 10*slot {
		t.Errorf("the fast UE's packet arrived at %v, want %v", arrived, want)
	}
}
