package radio

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
)

// phases is how many instants of a step UEs measure at. Spreading them keeps each instant's work small.
const phases = 100

// Model is the radio in logical time, which starts at 0. Cells and UEs go by their indexes. What it does follows from
// its arguments and from calls to Move, however its time is advanced. A UE at rest costs nothing as time passes.
// It is not safe for concurrent use.
type Model struct {
	config    Config
	seed      uint64
	sites     []site
	terminals []*terminal
	events    linkmodel.EventQueue[*terminal]
	resting   []*terminal // those that have no event to come

	ueNoise      float64 // in milliwatts
	cellNoise    float64 // as a share of a UE's power
	minSINR      float64 // linear
	filterWeight unit.DBm
	heard        []float64 // scratch space: milliwatts by carrier
}

type site struct {
	Cell
	curve      lossCurve
	milliwatts float64
	carrier    int
	// users counts the UEs that it can send to.
	users int
	// leak sums, for each cell, the gains from this one's UEs, of which there are senders.
	leak    []float64
	senders float64
}

type terminal struct {
	UE
	index      int
	position   Position
	trajectory *trajectory // nil at rest
	roams      bool
	paths      []path
	phase      time.Duration

	serving, left int
	bearers       []Bearer
	// The next measurement, handover and end of an interruption. Each may be Never.
	measures, triggers, resumes time.Duration

	connected time.Duration // when bearers was worked out
	outage    time.Duration // up to then
}

func (u *terminal) next() time.Duration { return min(u.measures, u.triggers, u.resumes) }
func (u *terminal) interrupted() bool   { return u.resumes != linkmodel.Never }

// NewModel returns the radio at time 0. If there are UEs there must be a cell.
func NewModel(config Config, seed uint64, cells []Cell, ues []UE) *Model {
	m := &Model{
		config: config, seed: seed, minSINR: config.MinSINR.Linear(), filterWeight: config.Handover.weight(config.Step),
		ueNoise:   Noise(config.Bandwidth, config.UENoiseFigure).Milliwatts(),
		cellNoise: unit.DB(Noise(config.Bandwidth, config.CellNoiseFigure) - config.UEPower).Linear(),
	}
	var carriers []unit.Frequency
	for _, cell := range cells {
		if !slices.Contains(carriers, cell.Frequency) {
			carriers = append(carriers, cell.Frequency)
		}
		s := site{
			Cell: cell, curve: config.PathLoss.curve(cell, config.UEHeight, streetLevel),
			milliwatts: cell.Power.Milliwatts(), carrier: slices.Index(carriers, cell.Frequency),
		}
		if config.Interference > 0 {
			s.leak = make([]float64, len(cells))
		}
		m.sites = append(m.sites, s)
	}
	m.heard = make([]float64, len(carriers))
	for _, ue := range ues {
		m.add(ue, cells)
	}
	for _, u := range m.terminals {
		m.connect(0, u)
		if u.roams || u.followsTrace() {
			m.wake(0, u)
		} else {
			m.resting = append(m.resting, u)
		}
	}
	return m
}

func (m *Model) add(ue UE, cells []Cell) {
	draws := random.Stream(m.seed, "mobility", ue.Name)
	u := &terminal{
		UE: ue, index: len(m.terminals), position: ue.Position, serving: ue.Cell, paths: make([]path, len(cells)),
		phase: m.config.Step * time.Duration(draws.IntN(phases)) / phases, trajectory: newTrajectory(ue, cells, draws),
		measures: linkmodel.Never, triggers: linkmodel.Never, resumes: linkmodel.Never,
	}
	u.roams = u.trajectory != nil
	for i, cell := range cells {
		u.paths[i] = m.newPath(ue.Name, cell)
	}
	m.propagate(u, 0)
	for i := range u.paths {
		u.paths[i].filtered = m.received(u, i)
	}
	if ue.Cell == Strongest {
		u.serving = u.best(func(*path) bool { return true })
	}
	m.count(u, 1)
	m.terminals = append(m.terminals, u)
}

// EventKind says what happened to a UE.
type EventKind int

// The kinds of event. After any of them the UE's bearers may differ.
const (
	Measured EventKind = iota
	// HandoverBegan means that the new cell now serves the UE, and its interruption has started.
	HandoverBegan
	HandoverEnded
)

// Event is a change at one UE.
type Event struct {
	At   time.Duration
	Kind EventKind
	UE   int
	// From and To are a handover's cells.
	From, To int
}

// Next returns the time of the next event, or [linkmodel.Never].
func (m *Model) Next() time.Duration { return m.events.Next() }

// Advance runs the model up to and including now. It calls observe, if that is not nil, just after each event;
// observe may read the model but not change it.
func (m *Model) Advance(now time.Duration, observe func(Event)) {
	for m.events.Len() > 0 && m.Next() <= now {
		at, u := m.events.Pop()
		event := Event{At: at, UE: u.index}
		switch event.At {
		case u.resumes:
			u.resumes = linkmodel.Never
			event.Kind, event.From, event.To = HandoverEnded, u.left, u.serving
		case u.measures:
			m.measure(event.At, u)
		default:
			m.handOver(event.At, u)
			event.Kind, event.From, event.To = HandoverBegan, u.left, u.serving
		}
		if u.next() == linkmodel.Never {
			m.resting = append(m.resting, u)
		} else {
			m.schedule(u)
		}
		if observe != nil {
			observe(event)
		}
	}
}

// Move puts a UE at a position, where it stays. Its rates change at once, and handovers follow by the usual rule.
// The model must have been advanced to now.
func (m *Model) Move(now time.Duration, ue int, to Position) {
	u := m.terminals[ue]
	u.trajectory, u.roams = nil, true
	m.place(now, u, to)
	m.connect(now, u)
	if i := slices.Index(m.resting, u); i >= 0 {
		m.resting = slices.Delete(m.resting, i, i+1)
		m.wake(now, u)
	}
}

func (m *Model) measure(now time.Duration, u *terminal) {
	if u.trajectory != nil {
		position, final := u.trajectory.at(now)
		m.place(now, u, position)
		if final {
			u.trajectory = nil
		}
	}
	m.connect(now, u)
	u.measures = linkmodel.Never
	if m.compare(now, u) || u.trajectory != nil || u.followsTrace() {
		u.measures = now + m.config.Step
	}
}

func (m *Model) place(now time.Duration, u *terminal, at Position) {
	if moved := u.position.DistanceTo(at); moved > 0 {
		m.count(u, -1)
		u.position = at
		m.propagate(u, moved)
		m.count(u, 1)
		m.disturb(now)
	}
}

// disturb has the UEs at rest measure once more, if another's move may have changed their uplinks.
func (m *Model) disturb(now time.Duration) {
	if m.config.Interference > 0 {
		for _, u := range m.resting {
			m.wake(now, u)
		}
		m.resting = m.resting[:0]
	}
}

// wake has a UE that was at rest measure at its first own instant after now.
func (m *Model) wake(now time.Duration, u *terminal) {
	step := m.config.Step
	u.measures = now + step - (now+step-u.phase)%step
	m.schedule(u)
}

// schedule queues a UE's next event, which must not change until it has run. Of UEs that are due together, the first goes first.
func (m *Model) schedule(u *terminal) { m.events.PushRanked(u.next(), uint64(u.index), u) }
