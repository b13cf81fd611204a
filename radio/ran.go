package radio

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Config describes every cell and UE of a [RAN].
type Config struct {
	LineOfSight bool
	Frequency   unit.Frequency
	// Bandwidth is that of each direction.
	Bandwidth                      unit.Frequency
	CellPower, UEPower             unit.DBm
	CellNoiseFigure, UENoiseFigure unit.DB
	CellHeight, UEHeight           unit.Metres
	// Delay is the air interface's fixed one-way time.
	Delay time.Duration
	// Queue is each UE's, in each direction.
	Queue linkmodel.Queue
}

// Position is a point on the ground.
type Position struct {
	X, Y unit.Metres
}

// DistanceTo returns the ground distance.
func (p Position) DistanceTo(other Position) unit.Metres {
	return unit.Metres(math.Hypot(float64(p.X-other.X), float64(p.Y-other.Y)))
}

// RAN is the cells and their UEs. It is part of its network: under a clock, use it inside [linkmodel.Clock.Do].
type RAN struct {
	config Config
	cells  []*cell
}

type cell struct {
	position Position
	down, up *linkmodel.Channel
	ues      []*UE
}

// UE is a terminal's radio.
type UE struct {
	Name string
	// Cell is the index of the serving cell.
	Cell     int
	Distance unit.Metres
	// SINR is that of the downlink.
	SINR     unit.DB
	Down, Up *linkmodel.Link

	sampled    linkmodel.Counters
	throughput unit.Rate
}

// New returns cells at the given positions, without UEs.
func New(network *linkmodel.Network, config Config, cells []Position) *RAN {
	ran := &RAN{config: config}
	for _, position := range cells {
		ran.cells = append(ran.cells, &cell{
			position: position,
			down:     network.NewChannel(newRoundRobin(), slot),
			up:       network.NewChannel(newRoundRobin(), slot),
		})
	}
	return ran
}

// Strongest returns the index of the cell whose signal is strongest at a position.
func (r *RAN) Strongest(at Position) int {
	best := 0
	for i, c := range r.cells {
		if at.DistanceTo(c.position) < at.DistanceTo(r.cells[best].position) {
			best = i
		}
	}
	return best
}

// Attach adds a UE to a cell.
func (r *RAN) Attach(name string, at Position, cellIndex int) *UE {
	config, serving := r.config, r.cells[cellIndex]
	ue := &UE{Name: name, Cell: cellIndex, Distance: at.DistanceTo(serving.position)}
	loss := config.PathLoss(ue.Distance)
	bearer := func(power unit.DBm, noiseFigure unit.DB) (linkmodel.Config, unit.DB) {
		sinr := unit.DB(power-Noise(config.Bandwidth, noiseFigure)) - loss
		rate := linkmodel.Constant(Shannon(config.Bandwidth, sinr))
		return linkmodel.Config{Capacity: rate, Queue: config.Queue, Delay: config.Delay}, sinr
	}
	down, sinr := bearer(config.CellPower, config.UENoiseFigure)
	up, _ := bearer(config.UEPower, config.CellNoiseFigure)
	ue.SINR, ue.Down, ue.Up = sinr, serving.down.NewLink(name+"/down", down), serving.up.NewLink(name+"/up", up)
	serving.ues = append(serving.ues, ue)
	return ue
}

// Achievable returns the UE's modelled downlink rate with the cell to itself.
func (u *UE) Achievable() unit.Rate { return u.Down.Config().Capacity.Mean() }

// Share returns the UE's modelled downlink rate if every UE of its cell were busy.
func (r *RAN) Share(ue *UE) unit.Rate {
	return ue.Achievable() / unit.Rate(len(r.cells[ue.Cell].ues))
}
