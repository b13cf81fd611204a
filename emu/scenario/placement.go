package scenario

import (
	"math"
	"strconv"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
)

// placement is how the short form lays out cells, or a cell's UEs.
type placement string

const (
	onLine   placement = "line"
	onGrid   placement = "grid"
	onHex    placement = "hex"
	onRing   placement = "ring"
	atRandom placement = "random"
)

// cellPositions returns where a group of cells stands.
func (g group) cellPositions(seed uint64) []Position {
	positions := make([]Position, g.count)
	columns := int(math.Ceil(math.Sqrt(float64(g.count))))
	if g.columns > 0 {
		columns = g.columns
	}
	for i := range positions {
		x, y := float64(i), 0.0
		switch g.placement {
		case onGrid:
			x, y = float64(i%columns), float64(i/columns)
		case onHex:
			x, y = hexagon(i)
		case atRandom:
			// The square is as large as gives the density of a grid.
			draws, side := random.Stream(seed, "cell placement", strconv.Itoa(i)), math.Sqrt(float64(g.count))
			x, y = side*draws.Float64(), side*draws.Float64()
		}
		positions[i] = shifted(Position{}, g.distance, x, y)
	}
	return positions
}

// hexagon returns the centre of the index-th hexagon, in units of the distance between neighbours. They are counted
// from the middle, ring by ring, each ring anticlockwise from +x.
func hexagon(index int) (x, y float64) {
	if index == 0 {
		return 0, 0
	}
	ring := 1
	for index--; index >= 6*ring; ring++ {
		index -= 6 * ring
	}
	side, along := float64(index/ring), float64(index%ring)
	cornerY, cornerX := math.Sincos(side * math.Pi / 3)
	stepY, stepX := math.Sincos((side + 2) * math.Pi / 3)
	return float64(ring)*cornerX + along*stepX, float64(ring)*cornerY + along*stepY
}

// uePosition returns where the index-th UE of a cell starts.
func (g group) uePosition(seed uint64, cell Node, index int) Position {
	reach, turn := 1.0, float64(index)/float64(g.count)
	if g.placement == atRandom {
		draws := random.Stream(seed, "ue placement", cell.Name, strconv.Itoa(index))
		reach, turn = math.Sqrt(draws.Float64()), draws.Float64()
	}
	y, x := math.Sincos(2 * math.Pi * turn)
	return shifted(cell.Position, g.distance, reach*x, reach*y)
}

// shifted returns the point that is x and y lengths from p. It is rounded to the millimetre, so that it reads well
// and does not hang on the last bit of a sine.
func shifted(p Position, length unit.Metres, x, y float64) Position {
	along := func(start unit.Metres, share float64) unit.Metres {
		return unit.Metres(int64(math.Round(1000*(float64(start)+share*float64(length))))) / 1000
	}
	return Position{X: along(p.X, x), Y: along(p.Y, y)}
}
