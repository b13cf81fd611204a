package scenario

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/radio"
)

func positionsOf(s *Scenario, role scheme.Role) (positions []Position) {
	for _, node := range s.Nodes {
		if node.Role == role {
			positions = append(positions, node.Position)
		}
	}
	return positions
}

func TestCellPlacement(t *testing.T) {
	place := func(set ...string) []Position {
		s := parse(t, "version: 1\ncells: {spacing: 100m}", set...)
		checkRoundTrip(t, s)
		return positionsOf(s, scheme.Cell)
	}
	same(t, place("cells={count: 3, placement: grid}"), []Position{{}, {X: 100}, {Y: 100}})
	same(t, place("cells={count: 4, placement: grid, columns: 3}"), []Position{{}, {X: 100}, {X: 200}, {Y: 100}})

	hexagons := place("cells={count: 37, placement: hex}")
	for i, cell := range hexagons {
		var neighbours int
		for _, other := range slices.Delete(slices.Clone(hexagons), i, i+1) {
			if gap := cell.DistanceTo(other); gap < 99.99 {
				t.Errorf("%v and %v are too close", cell, other)
			} else if gap < 100.01 {
				neighbours++
			}
		}
		if inner := i < 19; inner != (neighbours == 6) {
			t.Errorf("cell %d has %d neighbours", i+1, neighbours)
		}
	}

	scattered := place("cells={count: 9, placement: random}")
	if slices.Equal(scattered, place("cells={count: 9, placement: random}", "seed=2")) ||
		slices.ContainsFunc(scattered, func(p Position) bool { return min(p.X, p.Y) < 0 || max(p.X, p.Y) > 300 }) {
		t.Errorf("random cells stand at %v", scattered)
	}
}

func TestRandomUEsFillTheirDiscEvenly(t *testing.T) {
	const text, count = "version: 1\ncells: {count: 1}\nues: {per_cell: 1000, placement: random, distance: 5km}", 1000
	positions := positionsOf(parse(t, text), scheme.UE)
	var inner, north float64
	for _, p := range positions {
		if distance := p.DistanceTo(Position{}); distance > 5000.001 {
			t.Errorf("%v is outside", p)
		} else if distance < 2500 {
			inner++
		}
		if p.Y > 0 {
			north++
		}
	}
	if allowance := 4 * math.Sqrt(count/4); math.Abs(inner-count/4) > allowance || math.Abs(north-count/2) > allowance {
		t.Errorf("%v UEs are within half the radius, and %v to the north", inner, north)
	}
	same(t, positionsOf(parse(t, text, "ues.per_cell=5"), scheme.UE), positions[:5])
}

func TestRadioKeysSurviveTheLongForm(t *testing.T) {
	s := parse(t, "version: 1\nradio: {pathloss: umi-nlos-36814, rate: 40Mbit/s, radius: 1km}\nues: {attach: strongest}",
		"ues.mobility={model: random-walk, speed: 5km/h, area: [[0, 0], [1km, -1km]]}",
		"nodes.ue2.mobility={model: waypoint, speed: 36km/h, waypoints: [[1m, 2m]], loop: true}",
		"nodes.cell1.radio={power: 0dBm, up_rate: 1Mbit/s}", "nodes.ue1.radio.rate=2Mbit/s")
	checkRoundTrip(t, s)
	same(t, s.Radio.CellHeight, 10)
	same(t, s.Nodes[2].Radio, NodeRadio{Power: new(unit.DBm(0)), FixedRadio: FixedRadio{UpRate: 1e6}})
	same(t, s.Nodes[5].Cell, "")
	same(t, s.Nodes[5].Mobility, radio.Mobility{Movement: radio.Waypoint, Speed: 10, Waypoints: []Position{{X: 1, Y: 2}}, Loop: true})
}

func TestBadRadioKeys(t *testing.T) {
	capacity := filepath.Join(t.TempDir(), "twelve.txt")
	if err := os.WriteFile(capacity, []byte("1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for set, want := range map[string]string{
		"radio={pathloss: umi-nlos-36814, condition: los}": "has no meaning for pathloss",
		"radio={rate: 1Mbit/s, trace: " + capacity + "}":   "rate and trace are both set",
		"radio.rate=40":                                                "has no unit",
		"radio.trace=missing.txt":                                      "missing.txt",
		"nodes.ue1.radio.power=20dBm":                                  "has no meaning for role ue",
		"nodes.cell1.mobility.model=static":                            "has no meaning for role cell",
		"ues.mobility.speed=3m/s":                                      "has no meaning for model static",
		"ues.mobility={model: random-walk, speed: 3}":                  "write it as 1.4m/s",
		"ues.mobility={model: random-walk, speed: 0m/s}":               "out of range",
		"ues.mobility.model=waypoint":                                  `"waypoints" is missing`,
		"ues.mobility={model: random-walk, area: [[0, 0], [100m, 0]]}": "less than 1m across",
		"cells.columns=3":                                              "has no meaning for placement line",
	} {
		if _, err := Parse("s.yaml", []byte("version: 1"), Options{Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", set, err, want)
		}
	}
}
