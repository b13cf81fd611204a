package radio

import (
	"cmp"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Bearer is a UE's connection to one cell, as of its latest measurement.
type Bearer struct {
	Cell     int
	Down, Up Direction
}

// Direction is one way of a bearer.
type Direction struct {
	// SINR is over the whole band. It follows from the geometry even where the rate is fixed.
	SINR unit.DB
	// Achievable is the rate with the cell to itself, or a trace's mean over the coming step. It is 0 in outage.
	// A handover's interruption leaves it as it is.
	Achievable unit.Rate

	trace linkmodel.Capacity
}

// connect works out a UE's bearers from its paths.
func (m *Model) connect(now time.Duration, u *terminal) {
	u.outage, u.connected = m.OutageTime(now, u.index), now
	m.enrol(u, -1)
	u.bearers = append(u.bearers[:0], m.bearer(now, u, u.serving))
	if m.config.ConnectAll {
		for cell := range u.paths {
			if cell != u.serving && u.paths[cell].coverage == covered {
				u.bearers = append(u.bearers, m.bearer(now, u, cell))
			}
		}
	}
	m.enrol(u, 1)
}

func (m *Model) enrol(u *terminal, sign int) {
	for _, b := range u.bearers {
		if b.Down.Achievable > 0 {
			m.sites[b.Cell].users += sign
		}
	}
}

func (m *Model) bearer(now time.Duration, u *terminal, cell int) Bearer {
	b := Bearer{Cell: cell, Down: Direction{SINR: decibels(u.paths[cell].sinr)}, Up: Direction{SINR: m.uplinkSINR(u, cell)}}
	if u.paths[cell].coverage != outOfRange {
		b.Down.Achievable, b.Up.Achievable = m.config.downlinkRate(b.Down.SINR), m.config.uplinkRate(b.Up.SINR)
		b.Down.fix(cmp.Or(u.Fixed.Down, m.sites[cell].Fixed.Down), now, m.config.Step)
		b.Up.fix(cmp.Or(u.Fixed.Up, m.sites[cell].Fixed.Up), now, m.config.Step)
	}
	return b
}

func (d *Direction) fix(capacity linkmodel.Capacity, now, step time.Duration) {
	switch capacity := capacity.(type) {
	case nil:
	case linkmodel.Constant:
		d.Achievable = capacity.Mean()
	default:
		d.Achievable, d.trace = meanRate(capacity, now, step), capacity
	}
}

func meanRate(capacity linkmodel.Capacity, from, span time.Duration) unit.Rate {
	return unit.Rate(8 * (capacity.BytesBy(from+span) - capacity.BytesBy(from)) / span.Seconds())
}

func (u *terminal) followsTrace() bool {
	return slices.ContainsFunc(u.bearers, func(b Bearer) bool { return b.Down.trace != nil || b.Up.trace != nil })
}

// Position returns where a UE was at its latest measurement.
func (m *Model) Position(ue int) Position { return m.terminals[ue].position }

// Distance returns the ground distance from a UE to a cell.
func (m *Model) Distance(ue, cell int) unit.Metres {
	return m.Position(ue).DistanceTo(m.sites[cell].Position)
}

// Serving returns a UE's serving cell. It has one even in outage.
func (m *Model) Serving(ue int) int { return m.terminals[ue].serving }

// Bearers returns a UE's connections, the serving cell's first. The slice is the model's, and valid until it changes.
func (m *Model) Bearers(ue int) []Bearer { return m.terminals[ue].bearers }

// Interrupted reports whether a handover keeps a UE from sending and receiving.
func (m *Model) Interrupted(ue int) bool { return m.terminals[ue].interrupted() }

// InOutage reports whether a UE's serving bearer has no rate in one direction or both.
func (m *Model) InOutage(ue int) bool {
	bearers := m.Bearers(ue)
	return len(bearers) > 0 && (bearers[0].Down.Achievable == 0 || bearers[0].Up.Achievable == 0)
}

// OutageTime returns how long a UE has been in outage in all. The model must have been advanced to now.
func (m *Model) OutageTime(now time.Duration, ue int) time.Duration {
	u := m.terminals[ue]
	if m.InOutage(ue) {
		return u.outage + now - u.connected
	}
	return u.outage
}

// Share returns a UE's downlink rate from its serving cell if every UE that the cell can reach were busy.
func (m *Model) Share(ue int) unit.Rate {
	b := m.Bearers(ue)[0]
	return b.Down.Achievable / unit.Rate(max(m.sites[b.Cell].users, 1))
}

// Signal is what a UE measures of a cell, unfiltered.
type Signal struct {
	Cell int
	// RSRP is the power of one 30 kHz subcarrier.
	RSRP       unit.DBm
	RSRQ, SINR unit.DB
}

// maxNeighbours is the most cells that a measurement report lists beside its own, as in TS 36.331.
const maxNeighbours = 8

// Signals returns what a UE measures of one cell, and then of the strongest 8 others that have it in range.
func (m *Model) Signals(ue, first int) []Signal {
	u := m.terminals[ue]
	cells := append(make([]int, 0, maxNeighbours+2), first)
	for cell := range u.paths {
		if cell != first && u.paths[cell].coverage != outOfRange {
			at := len(cells)
			for at > 1 && m.received(u, cells[at-1]) < m.received(u, cell) {
				at--
			}
			cells = slices.Insert(cells, at, cell)[:min(len(cells)+1, maxNeighbours+1)]
		}
	}
	signals := make([]Signal, len(cells))
	for i, cell := range cells {
		sinr := u.paths[cell].sinr
		signals[i] = Signal{
			Cell: cell, RSRP: m.received(u, cell) - unit.DBm(decibels(float64(m.config.Bandwidth/subcarrier))),
			RSRQ: decibels(sinr / (1 + sinr) / float64(resourceBlock/subcarrier)), SINR: decibels(sinr),
		}
	}
	return signals
}
