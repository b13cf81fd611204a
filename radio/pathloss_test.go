package radio

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/linkmodel/unit"
)

func within[T ~float64 | ~int64](t *testing.T, what string, got, want, tolerance T) {
	t.Helper()
	if !(math.Abs(float64(got-want)) <= float64(tolerance)) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func TestPathLossAgainstNS3(t *testing.T) {
	file, err := os.Open(testenv.File(t, "reference/pathloss.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) != 17 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows[1:] {
		number := func(column int) float64 {
			value, err := strconv.ParseFloat(row[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
		model := map[string]PathLoss{"UMa": UMa, "UMi": UMi}[row[0]]
		cell := Cell{Frequency: unit.Frequency(number(2)), Height: unit.Metres(number(4))}
		loss := model.Loss(cell, unit.Metres(number(5)), unit.Metres(number(3)), row[1] == "LOS")
		within(t, fmt.Sprint(row[:4]), float64(loss), number(6)-number(7), 1e-4)
	}
}

func TestPathLossKnownAnswers(t *testing.T) {
	for _, test := range []struct {
		model PathLoss
		cell  Cell
		want  [3]unit.DB
	}{
		{UMiNLOS36814, Cell{Frequency: 2 * unit.GHz, Height: 10}, [3]unit.DB{103.93, 129.58, 140.63}},
		{UMiNLOS36814, Cell{Frequency: 3.5 * unit.GHz, Height: 10}, [3]unit.DB{110.25, 135.90, 146.95}},
		{UMaNLOS36814, Cell{Frequency: 2 * unit.GHz, Height: 25}, [3]unit.DB{97.74, 125.06, 136.82}},
		{UMaNLOS36814, Cell{Frequency: 3.5 * unit.GHz, Height: 25}, [3]unit.DB{102.60, 129.92, 141.69}},
		{UMa, Cell{Frequency: 3.5 * unit.GHz, Height: 25}, [3]unit.DB{103.04, 129.92, 141.67}},
	} {
		for i, ground := range []unit.Metres{100, 500, 1000} {
			within(t, fmt.Sprint(test.model, ground), test.model.Loss(test.cell, 1.5, ground, false), test.want[i], 0.005)
		}
	}
	// A high UE close by: the NLOS line falls below the LOS loss, which then holds.
	cell := Cell{Frequency: 3.5 * unit.GHz, Height: 25}
	within(t, "NLOS loss", UMa.Loss(cell, 22.5, 10, false), UMa.Loss(cell, 22.5, 10, true), 0)
	within(t, "loss at 0 m", UMa.Loss(cell, 1.5, 0, true), UMa.Loss(cell, 1.5, 10, true), 0)
}

func TestTheRAVENCell(t *testing.T) {
	config := Config{PathLoss: UMiNLOS36814, Bandwidth: 20 * unit.MHz, UEHeight: 1.5, UEPower: 23, MinSINR: -100, Step: time.Second}
	cell := Cell{Power: 46, Frequency: 5.3 * unit.GHz, Height: 10}
	for _, want := range []struct {
		at            unit.Metres
		loss          unit.DB
		mbit, rounded float64
	}{{100, 114.93, 213.0, 0.05}, {500, 140.58, 48.5, 0.05}, {1000, 151.63, 8.52, 0.005}, {5000, 177.28, 0.027, 0.0005}} {
		m := NewModel(config, 1, []Cell{cell}, []UE{{Position: Position{X: want.at}}})
		within(t, "loss", UMiNLOS36814.Loss(cell, 1.5, want.at, false), want.loss, 0.005)
		within(t, "rate", m.Bearers(0)[0].Down.Achievable.Mbit(), want.mbit, want.rounded)
	}
}

func TestBounds(t *testing.T) {
	within(t, "noise", Noise(100*unit.MHz, 7), -87, 1e-9)
	within(t, "a ratio of 15", Shannon.Downlink(10*unit.MHz, decibels(15)).Mbit(), 40, 1e-9)
	for sinr, want := range map[unit.DB]unit.Rate{-10: 0.0825, 0: 0.6, 10: 2.0757, 20: 3.9949} {
		within(t, "LTE", AttenuatedLTE.Downlink(1, sinr), want, 5e-5)
		within(t, "NR", AttenuatedNR.Downlink(1, sinr), want, 5e-5)
	}
	within(t, "LTE's ceiling", AttenuatedLTE.Downlink(1, 60), 4.4, 0)
	within(t, "LTE's uplink ceiling", AttenuatedLTE.Uplink(1, 60), 2, 0)
	within(t, "NR's ceiling", AttenuatedNR.Downlink(1, 60), 5.98, 0.005)
	within(t, "NR's uplink ceiling", AttenuatedNR.Uplink(1, 60), 2.93, 0.005)

	config := Config{Bandwidth: 20 * unit.MHz, MinSINR: -10}
	within(t, "a weak downlink", config.downlinkRate(-10.01), 0, 0)
	within(t, "an uplink on a tenth of the band", config.uplinkRate(-20).Mbit(), 2*math.Log2(1.1), 1e-9)
	within(t, "an uplink too weak for one block", config.uplinkRate(-28), 0, 0)
}

func crowd(count int, at Position, mobility Mobility) []UE {
	ues := make([]UE, count)
	for i := range ues {
		ues[i] = UE{Name: "ue" + strconv.Itoa(i), Position: at, Cell: Strongest, Mobility: mobility}
	}
	return ues
}

func TestLineOfSightIsDrawnWithItsProbability(t *testing.T) {
	const count = 2000
	for model, chances := range map[PathLoss][]unit.Fraction{UMa: {0.6494, 0.3477, 0.1280, 0.0363}, UMi: {0.5196, 0.2310, 0.0935, 0.0360}} {
		for i, ground := range []unit.Metres{50, 100, 200, 500} {
			within(t, "the probability", model.LOSProbability(1.5, ground), chances[i], 5e-5)
		}
		config := macro
		config.PathLoss, config.Condition = model, RandomLOS
		m, inSight := NewModel(config, 1, sites(0), crowd(count, Position{X: 100}, Mobility{})), 0.0
		for _, u := range m.terminals {
			if u.paths[0].loss == model.Loss(sites(0)[0], 1.5, 100, true) {
				inSight++
			}
		}
		p := float64(chances[1])
		within(t, "the share in sight", inSight/count, p, 4*math.Sqrt(p*(1-p)/count))
	}
}

func TestAHighUESometimesSeesOverTheRoofs(t *testing.T) {
	const count, ground = 2000, 1000
	config := macro
	config.UEHeight = 13.5 + 9
	cells := sites(0)
	cells[0].Frequency = 500 * unit.MHz // so that a raised environment brings the breakpoint within reach
	m, raised := NewModel(config, 1, cells, crowd(count, Position{X: ground}, Mobility{})), 0.0
	for _, u := range m.terminals {
		if u.paths[0].loss > UMa.Loss(cells[0], config.UEHeight, ground, true) {
			raised++
		}
	}
	// Of hE = 12, 15, 18 and 21 m, the last three give breakpoints below 1000 m; the first gives 910 m.
	c := math.Pow(0.95, 1.5) * 1.25 * 1000 * math.Exp(-ground/150.0)
	within(t, "the share with a raised environment", raised/count, c/(1+c), 4*math.Sqrt(0.25/count))
}

func TestShadowingHasItsSpreadAndCorrelation(t *testing.T) {
	const count = 2000
	for _, test := range []struct {
		model     PathLoss
		condition Condition
		sigma     float64
		distance  unit.Metres
	}{{UMa, LOS, 4, 37}, {UMa, NLOS, 6, 50}, {UMi, LOS, 4, 10}, {UMi, NLOS, 7.82, 13}, {UMiNLOS36814, LOS, 4, 13}, {UMaNLOS36814, LOS, 6, 50}} {
		config := macro
		config.PathLoss, config.Condition, config.Shadowing, config.Step = test.model, test.condition, true, time.Second
		walk := Mobility{Movement: Waypoint, Speed: Speed(test.distance) / 2, Waypoints: []Position{{X: 100 + test.distance}}}
		m := NewModel(config, 1, sites(0), crowd(count, Position{X: 100}, walk))
		shadows := func() (all []float64) {
			for i, u := range m.terminals {
				all = append(all, float64(u.paths[0].loss-test.model.Loss(sites(0)[0], 1.5, m.Distance(i, 0), test.condition == LOS)))
			}
			return all
		}
		before := shadows()
		m.Advance(3*time.Second, nil)
		var variance, covariance float64
		for i, after := range shadows() {
			variance, covariance = variance+after*after/count, covariance+after*before[i]/count
		}
		within(t, "the deviation", math.Sqrt(variance), test.sigma, 4*test.sigma/math.Sqrt(2*count))
		within(t, "the correlation", covariance/test.sigma/test.sigma, 1/math.E, 4*1.1/math.Sqrt(count))
	}
}
