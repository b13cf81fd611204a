package radio

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Config is what all cells and UEs of a [Model] have in common.
type Config struct {
	PathLoss PathLoss
	// Condition is ignored by the path loss models that have only one.
	Condition Condition
	Shadowing bool
	// Bandwidth is that of each direction.
	Bandwidth                      unit.Frequency
	UEPower                        unit.DBm
	CellNoiseFigure, UENoiseFigure unit.DB
	UEHeight                       unit.Metres
	// Interference is the share of the time for which other cells on a carrier, and their UEs, are taken to send.
	Interference unit.Fraction
	Bound        Bound
	// MinSINR is the ratio below which nothing is carried.
	MinSINR unit.DB
	// ConnectAll connects a UE to every cell that covers it, and not only to the serving one.
	ConnectAll bool
	// Step is the time between a moving UE's measurements. It must be positive.
	Step     time.Duration
	Handover A3
}

// Cell is a base station with one omnidirectional antenna.
type Cell struct {
	// Name selects its random streams.
	Name      string
	Position  Position
	Height    unit.Metres
	Power     unit.DBm
	Frequency unit.Frequency
	// Radius, if set, is the ground distance beyond which it serves nobody.
	Radius unit.Metres
	Fixed  Fixed
}

// Strongest is the [UE.Cell] that starts a UE at the best cell that covers it.
const Strongest = -1

// UE is a terminal as it starts.
type UE struct {
	// Name selects its random streams.
	Name     string
	Position Position
	// Cell is the index of the first serving cell, or [Strongest]. A UE that never moves stays with it.
	Cell     int
	Mobility Mobility
	// Fixed takes precedence over the cell's.
	Fixed Fixed
}

// Fixed replaces the rates that SINR would give a UE with the cell to itself. Each is a constant, or a trace whose
// time 0 is the model's. A nil direction is left to SINR.
type Fixed struct {
	Down, Up linkmodel.Capacity
}

// Position is a point on the ground.
type Position struct {
	X, Y unit.Metres
}

// DistanceTo returns the ground distance.
func (p Position) DistanceTo(other Position) unit.Metres {
	x, y := float64(p.X-other.X), float64(p.Y-other.Y)
	return unit.Metres(math.Sqrt(x*x + y*y))
}
