package radio

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
)

const ms = time.Millisecond

var macro = Config{
	PathLoss: UMa, Condition: LOS, Bandwidth: 20 * unit.MHz, UEPower: 23, CellNoiseFigure: 5, UENoiseFigure: 7,
	UEHeight: 1.5, MinSINR: -10, Step: 100 * ms,
	Handover: A3{Enabled: true, Hysteresis: 3, TimeToTrigger: 256 * ms, Filter: 4, Interruption: 50 * ms},
}

// sites returns cells along the x axis.
func sites(at ...unit.Metres) []Cell {
	var cells []Cell
	for i, x := range at {
		cells = append(cells, Cell{Name: "cell" + strconv.Itoa(i), Position: Position{X: x}, Height: 25, Power: 46, Frequency: 3.5 * unit.GHz})
	}
	return cells
}

func driver(speed Speed, from unit.Metres, to ...unit.Metres) UE {
	ue := UE{Name: "driver", Position: Position{X: from}, Cell: Strongest, Mobility: Mobility{Movement: Waypoint, Speed: speed}}
	for _, x := range to {
		ue.Mobility.Waypoints = append(ue.Mobility.Waypoints, Position{X: x})
	}
	return ue
}

func handovers(m *Model, until time.Duration) (events []Event) {
	m.Advance(until, func(e Event) {
		if e.Kind != Measured {
			events = append(events, e)
		}
	})
	return events
}

func TestInterference(t *testing.T) {
	config, cells := macro, sites(0, 200, 400)
	config.Interference, cells[2].Frequency = 0.5, 2*unit.GHz
	at := func(x unit.Metres) UE { return UE{Position: Position{X: x}, Cell: Strongest} }
	ues := []UE{at(50), at(150), at(220), at(400)}
	power := func(sent unit.DBm, ground unit.Metres) float64 {
		return (sent - unit.DBm(UMa.Loss(cells[0], 1.5, ground, true))).Milliwatts()
	}
	m := NewModel(config, 1, cells, ues)
	down := power(46, 50) / (Noise(config.Bandwidth, 7).Milliwatts() + 0.5*power(46, 150))
	up := func(other unit.Metres) float64 {
		return power(23, 50) / (Noise(config.Bandwidth, 5).Milliwatts() + 0.5*(power(23, other)+power(23, 220))/2)
	}
	within(t, "the downlink SINR", m.Bearers(0)[0].Down.SINR, decibels(down), 1e-9)
	within(t, "the uplink SINR", m.Bearers(0)[0].Up.SINR, decibels(up(150)), 1e-9)
	within(t, "the uplink rate", m.Bearers(0)[0].Up.Achievable.Mbit(), 20*math.Log2(1+up(150)), 1e-9)

	signals := m.Signals(0, 0)
	within(t, "RSRP", signals[0].RSRP.Milliwatts()/power(46, 50), 30e3/20e6, 1e-12)
	within(t, "RSRQ", signals[0].RSRQ, decibels(down/(1+down)/12), 1e-9)
	if len(signals) != 3 || signals[1].Cell != 1 {
		t.Errorf("the signals are %+v", signals)
	}

	m.Move(0, 1, Position{X: 170})
	m.Advance(config.Step, nil)
	within(t, "the uplink SINR after another UE's move", m.Bearers(0)[0].Up.SINR, decibels(up(170)), 1e-9)
}

func TestA3FiresATimeToTriggerAfterTheMarginIsCrossed(t *testing.T) {
	config, cells := macro, sites(0, 200)
	config.Handover.Filter, config.Handover.Offset = 0, 1
	m := NewModel(config, 1, cells, []UE{driver(10, 50, 190)})
	entered := m.Next()
	for ; ; entered += config.Step {
		x := unit.Metres(50 + 10*entered.Seconds())
		if UMa.Loss(cells[0], 1.5, x, true)-UMa.Loss(cells[1], 1.5, 200-x, true) > 4 {
			break
		}
	}
	want := []Event{{At: entered + 256*ms, Kind: HandoverBegan, To: 1}, {At: entered + 306*ms, Kind: HandoverEnded, To: 1}}
	if got := handovers(m, time.Hour); !slices.Equal(got, want) || m.Next() != linkmodel.Never {
		t.Errorf("got %v and a next event at %v, want %v and none", got, m.Next(), want)
	}

	// On a steady ramp the filter lags by (1 - a) / a steps, where 1 - a is the root of 1/2 for half its period.
	config.Handover.Filter = 4
	lag := handovers(NewModel(config, 1, cells, []UE{driver(10, 50, 190)}), time.Hour)[0].At - want[0].At
	within(t, "the filter's lag", lag, 241*ms, config.Step)
}

func TestA3IgnoresABriefExcursion(t *testing.T) {
	config := macro
	config.Handover.Filter = 0
	ues := []UE{driver(10, 100, 120, 100)} // the margin is crossed at about 116 m
	for wait, want := range map[time.Duration]int{256 * ms: 2, 1280 * ms: 0} {
		config.Handover.TimeToTrigger = wait
		if got := handovers(NewModel(config, 1, sites(0, 200), ues), time.Minute); len(got) != want {
			t.Errorf("with %v to trigger: %v", wait, got)
		}
	}
}

func TestAUEAtRestCostsNothingUntilItIsMoved(t *testing.T) {
	m := NewModel(macro, 1, sites(0, 200), []UE{{Position: Position{X: 190}, Cell: 0}})
	if m.Next() != linkmodel.Never || m.Serving(0) != 0 {
		t.Fatalf("the next event is at %v, and the cell is %d", m.Next(), m.Serving(0))
	}
	before := m.Bearers(0)[0].Down.Achievable
	m.Move(time.Second, 0, Position{X: 300})
	if m.Bearers(0)[0].Down.Achievable >= before || len(handovers(m, time.Minute)) != 2 || m.Serving(0) != 1 || m.Next() != linkmodel.Never {
		t.Errorf("after the move: %+v, next at %v", m.Bearers(0), m.Next())
	}
}

func TestOutageIsTimed(t *testing.T) {
	cells := sites(0, 300)
	cells[0].Radius, cells[1].Radius = 100, 100
	m := NewModel(macro, 1, cells, []UE{driver(10, 50, 250), {Position: Position{X: 20}}})
	m.Advance(10*time.Second, nil)
	if !m.InOutage(0) || m.Share(0) != 0 || m.Share(1) != m.Bearers(1)[0].Down.Achievable {
		t.Errorf("between the cells: %+v, and the other UE's share is %v", m.Bearers(0), m.Share(1))
	}
	m.Advance(time.Minute, nil)
	within(t, "the outage", m.OutageTime(time.Minute, 0), 10*time.Second+256*ms, macro.Step)
}

func TestTrajectories(t *testing.T) {
	round := driver(10, 0, 30)
	round.Mobility.Waypoints = append(round.Mobility.Waypoints, Position{X: 30, Y: 40})
	round.Mobility.Loop, round.Mobility.Pause = true, time.Second
	path := newTrajectory(round, sites(0), nil)
	for second, want := range []Position{1: {10, 0}, 2: {20, 0}, 3: {30, 0}, 4: {30, 0}, 5: {30, 10}, 6: {30, 20}, 7: {30, 30},
		8: {30, 40}, 9: {30, 40}, 10: {24, 32}, 11: {18, 24}, 12: {12, 16}, 13: {6, 8}, 16: {10, 0}} {
		if got, _ := path.at(time.Duration(second) * time.Second); got.DistanceTo(want) > 1e-6 {
			t.Errorf("after %d s the UE is at %v, want %v", second, got, want)
		}
	}
	nowhere := driver(10, 0, 0)
	nowhere.Mobility.Loop = true
	if got, _ := newTrajectory(nowhere, sites(0), nil).at(time.Second); got != (Position{}) {
		t.Errorf("a loop of no length led to %v", got)
	}

	for _, movement := range []Movement{RandomWalk, RandomWaypoint} {
		ue := UE{Position: Position{X: 60}, Mobility: Mobility{Movement: movement, Speed: 10, Leg: 300}}
		path, last := newTrajectory(ue, sites(0, 200), random.Stream(1)), ue.Position
		var travelled, farthest unit.Metres
		for now := 100 * ms; now <= 1000*time.Second; now += 100 * ms {
			at, _ := path.at(now)
			if at.X < -60 || at.X > 260 || math.Abs(float64(at.Y)) > 60 || at.DistanceTo(last) > 1+1e-6 {
				t.Fatalf("%s went from %v to %v", movement, last, at)
			}
			travelled, farthest, last = travelled+at.DistanceTo(last), max(farthest, at.X), at
		}
		if travelled < 9900 || farthest < 230 { // steps cut corners
			t.Errorf("%s went %v in all, and as far as x = %v", movement, travelled, farthest)
		}
	}
}

func town(cells, ues int) (Config, []Cell, []UE) {
	config := macro
	config.Condition, config.Shadowing, config.Interference = RandomLOS, true, 1
	grid := sites(make([]unit.Metres, cells)...)
	for i := range grid {
		grid[i].Position = Position{X: unit.Metres(i % 6 * 200), Y: unit.Metres(i / 6 * 200)}
	}
	return config, grid, crowd(ues, Position{X: 100, Y: 100}, Mobility{Movement: RandomWaypoint, Speed: 20})
}

func TestUEsThatMeasureTogetherGoInTheirOrder(t *testing.T) {
	config, cells, ues := town(2, phases+1)
	var last Event
	ties := 0
	NewModel(config, 1, cells, ues).Advance(config.Step, func(e Event) {
		if e.At == last.At {
			ties++
		}
		if e.At < last.At || e.At == last.At && e.UE < last.UE {
			t.Errorf("%+v comes after %+v", e, last)
		}
		last = e
	})
	if ties == 0 {
		t.Error("no two UEs measured together")
	}
}

// What a link has had fades by a factor of e each 100 ms, so 1000 bytes weigh as much as 100 new ones after 230.3 ms.
func TestProportionalFairForgets(t *testing.T) {
	network, config := linkmodel.NewNetwork(1), linkmodel.Config{Capacity: linkmodel.Constant(unit.MbitPerSecond)}
	early, late := network.NewLink("early", config), network.NewLink("late", config)
	for now, want := range map[time.Duration]*linkmodel.Link{230 * ms: late, 231 * ms: early} {
		arbiter := ProportionalFair.arbiter()
		arbiter.Served(0, early, ms, 1000)
		arbiter.Served(now, late, ms, 100)
		if arbiter.Pick(now, []*linkmodel.Link{early, late}) != want {
			t.Errorf("the wrong link has the turn at %v", now)
		}
	}
}

func TestHandoversFollowFromTheSeedAlone(t *testing.T) {
	const span = 20 * time.Second
	config, cells, ues := town(12, 6)
	m := NewModel(config, 1, cells, ues[:5])
	forecast, want := m.Forecast(span), handovers(m, span)
	if other := handovers(NewModel(config, 2, cells, ues[:5]), span); len(want) < 10 || slices.Equal(other, want) {
		t.Fatalf("seed 1 gives %v and seed 2 %v", want, other)
	}

	var got []Event
	m = NewModel(config, 1, cells, ues)
	used := [][]int{{m.Serving(0)}, {m.Serving(1)}, {m.Serving(2)}, {m.Serving(3)}, {m.Serving(4)}}
	for now := time.Duration(0); now < span; now += 7 * ms {
		for _, e := range handovers(m, min(now+7*ms, span)) {
			if e.UE == 5 {
				continue
			}
			got = append(got, e)
			if !slices.Contains(used[e.UE], e.To) {
				used[e.UE] = append(used[e.UE], e.To)
			}
		}
	}
	if !slices.Equal(got, want) || !reflect.DeepEqual(used, forecast) {
		t.Errorf("in small steps and with one more UE:\n%v, want\n%v; cells %v, forecast %v", got, want, used, forecast)
	}
	if all := m.Forecast(1000 * time.Hour); len(all[0]) != len(cells) {
		t.Errorf("a forecast that is too long gives %v", all[0])
	}
}

// BenchmarkRadioStep reports how long 360 moving UEs among 36 cells keep packets waiting at one instant.
func BenchmarkRadioStep(b *testing.B) {
	config, cells, ues := town(36, 360)
	network := linkmodel.NewNetwork(1)
	New(network, NewModel(config, 1, cells, ues), Air{}).Begin(0)
	var holds []time.Duration
	var total, now time.Duration
	for b.Loop() {
		now = network.Next()
		start := time.Now()
		network.Advance(now)
		hold := time.Since(start)
		holds, total = append(holds, hold), total+hold
	}
	slices.Sort(holds)
	b.ReportMetric(float64(holds[len(holds)/2])/1e3, "p50-µs")
	b.ReportMetric(float64(holds[len(holds)*99/100])/1e3, "p99-µs")
	b.ReportMetric(100*float64(total)/float64(now), "%core")
}
