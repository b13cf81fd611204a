package radio

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Speed is in metres per second.
type Speed float64

// Movement names a mobility model.
type Movement string

// The movements. The empty one is Static.
const (
	Static         Movement = "static"
	Waypoint       Movement = "waypoint"        // straight to each given point in turn
	RandomWaypoint Movement = "random-waypoint" // straight to one random point of the area after another
	RandomWalk     Movement = "random-walk"     // legs in random directions, reflected by the area's sides
)

// Mobility is how a UE moves.
type Mobility struct {
	Movement Movement
	// Speed must be positive unless the UE is static.
	Speed     Speed
	Waypoints []Position
	// Loop leads from the last waypoint to the UE's start, and round again.
	Loop bool
	// Pause is spent at the end of each leg.
	Pause time.Duration
	// Leg is the length of a random walk's legs.
	Leg unit.Metres
	// Area holds opposite corners of the rectangle for random movement. If it is zero, the rectangle is that around
	// the cells, widened by the UE's first distance to the nearest of them, and by at least 50 m.
	Area [2]Position
}

const (
	minMargin unit.Metres = 50
	// minLegTime bounds the work on a loop that goes nowhere.
	minLegTime = time.Millisecond
)

// trajectory yields a UE's positions, leg by leg.
type trajectory struct {
	Mobility
	home      Position
	low, high Position
	draws     *rand.Rand

	legs                   int
	from, to               Position
	reflected              bool
	start, arrive, departs time.Duration
}

// newTrajectory returns nil for a UE that stays where it is.
func newTrajectory(ue UE, cells []Cell, draws *rand.Rand) *trajectory {
	if ue.Mobility.Movement == "" || ue.Mobility.Movement == Static {
		return nil
	}
	corners, margin := ue.Mobility.Area[:], unit.Metres(0)
	if ue.Mobility.Area == [2]Position{} {
		corners, margin = nil, unit.Metres(math.Inf(1))
		for _, cell := range cells {
			corners, margin = append(corners, cell.Position), min(margin, cell.Position.DistanceTo(ue.Position))
		}
		margin = max(margin, minMargin)
	}
	t := &trajectory{Mobility: ue.Mobility, home: ue.Position, to: ue.Position, low: corners[0], high: corners[0], draws: draws}
	for _, corner := range corners {
		t.low = Position{min(t.low.X, corner.X-margin), min(t.low.Y, corner.Y-margin)}
		t.high = Position{max(t.high.X, corner.X+margin), max(t.high.Y, corner.Y+margin)}
	}
	return t
}

// at returns the position at a time that is not before the last one asked for, and whether the UE stays there.
func (t *trajectory) at(now time.Duration) (_ Position, final bool) {
	for now >= t.departs {
		t.nextLeg()
	}
	if now >= t.arrive {
		return t.fold(t.to), t.departs == linkmodel.Never
	}
	done := unit.Metres(now-t.start) / unit.Metres(t.arrive-t.start)
	return t.fold(Position{t.from.X + done*(t.to.X-t.from.X), t.from.Y + done*(t.to.Y-t.from.Y)}), false
}

func (t *trajectory) nextLeg() {
	t.from, t.start, t.reflected = t.fold(t.to), t.departs, false
	switch t.Movement {
	case RandomWaypoint:
		t.to.X = t.low.X + unit.Metres(t.draws.Float64())*(t.high.X-t.low.X)
		t.to.Y = t.low.Y + unit.Metres(t.draws.Float64())*(t.high.Y-t.low.Y)
	case RandomWalk:
		// A UE that starts outside the area first walks to it.
		t.to = Position{min(max(t.from.X, t.low.X), t.high.X), min(max(t.from.Y, t.low.Y), t.high.Y)}
		if t.legs > 0 || t.to == t.from {
			sin, cos := math.Sincos(2 * math.Pi * t.draws.Float64())
			t.to, t.reflected = Position{t.from.X + t.Leg*unit.Metres(cos), t.from.Y + t.Leg*unit.Metres(sin)}, true
		}
	default:
		switch stop := t.legs % (len(t.Waypoints) + 1); {
		case stop < len(t.Waypoints):
			t.to = t.Waypoints[stop]
		case t.Loop:
			t.to = t.home
		default:
			t.departs = linkmodel.Never
			return
		}
	}
	t.legs++
	t.arrive = t.start + time.Duration(float64(t.from.DistanceTo(t.to))/float64(t.Speed)*float64(time.Second))
	t.departs = max(t.arrive+t.Pause, t.start+minLegTime)
}

// fold mirrors a point of a reflected leg back into the area.
func (t *trajectory) fold(p Position) Position {
	if !t.reflected {
		return p
	}
	mirror := func(at, low, high unit.Metres) unit.Metres {
		if high == low {
			return low
		}
		return low + unit.Metres(math.Abs(math.Remainder(float64(at-low), 2*float64(high-low))))
	}
	return Position{mirror(p.X, t.low.X, t.high.X), mirror(p.Y, t.low.Y, t.high.Y)}
}
