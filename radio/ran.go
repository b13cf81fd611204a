package radio

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// setUpRate is the least rate before Shape, so that a UE in outage can still open its connections.
const setUpRate = 10 * unit.MbitPerSecond

// Air configures the links of a [RAN].
type Air struct {
	Scheduler Scheduler
	// Delay is the air interface's fixed one-way time.
	Delay time.Duration
	// Queue is each UE's, in each direction.
	Queue linkmodel.Queue
}

// RAN applies a [Model] to links. Its times are the network's, in which the model's time 0 is that of Begin.
// It is part of its network: under a clock, use it inside [linkmodel.Clock.Do].
type RAN struct {
	network *linkmodel.Network
	model   *Model
	air     Air
	cells   []*station
	links   [][]*Links // by UE

	// Shape ends the set-up rate, and Begin also starts the model. epoch is when the later of them came.
	shaped, begun bool
	epoch         time.Duration
	armed         time.Duration
	observers     []func(Event)
}

type station struct {
	down, up *linkmodel.Channel
	links    []*Links
	sampled  time.Duration
	// departed is the air time, in this sampling period, of UEs that have since left.
	departed struct{ down, up time.Duration }
}

// Links is a UE's downlink and uplink at one cell. A UE has one pair, which handovers move from cell to cell with all
// that it has queued. Under [Config.ConnectAll] it has a pair for each cell, which drops packets while not connected.
type Links struct {
	UE, Cell int
	Down, Up *linkmodel.Link

	downMeter, upMeter meter
}

// New makes the links for a model at time 0, which the RAN takes over: others may only read it.
func New(network *linkmodel.Network, model *Model, air Air) *RAN {
	r := &RAN{network: network, model: model, air: air, links: make([][]*Links, len(model.terminals)), armed: linkmodel.Never}
	for range model.sites {
		r.cells = append(r.cells, &station{
			down: network.NewChannel(air.Scheduler.arbiter(), slot), up: network.NewChannel(air.Scheduler.arbiter(), slot),
		})
	}
	for ue := range r.links {
		r.apply(0, ue)
	}
	return r
}

// Shape gives every bearer its own rate, or its trace from the start. Until then each carries at least 10 Mbit/s.
func (r *RAN) Shape(now time.Duration) {
	r.shaped, r.epoch = true, now
	for ue := range r.links {
		r.apply(now, ue)
	}
}

// Begin shapes the bearers anew, and starts the model's time. Until then UEs stand still.
func (r *RAN) Begin(now time.Duration) {
	r.begun = true
	r.Shape(now)
	for _, cell := range r.cells {
		cell.sampled = now
		for _, l := range cell.links {
			l.downMeter, l.upMeter = meter{read: l.Down.Counters(now)}, meter{read: l.Up.Counters(now)}
		}
	}
	r.arm()
}

// Observe has a function called after each event has been applied to the links. Packets wait meanwhile.
// The event's time is the model's.
func (r *RAN) Observe(observe func(Event)) { r.observers = append(r.observers, observe) }

// Move puts a UE at a position, as [Model.Move] does. The network must have been advanced to now.
func (r *RAN) Move(now time.Duration, ue int, to Position) {
	var at time.Duration
	if r.begun {
		at = now - r.epoch
	}
	r.model.Move(at, ue, to)
	r.take(now, Event{At: at, UE: ue})
	r.arm()
}

// Towards returns the links that carry a UE's traffic with a cell: its own at that cell if it is connected to it,
// and otherwise those at the serving cell.
func (r *RAN) Towards(ue, cell int) *Links {
	if _, connected := r.bearer(ue, cell); !connected {
		cell = r.model.Serving(ue)
	}
	return r.at(ue, cell)
}

// Links returns every pair of links that a UE has. The caller must not change the slice.
func (r *RAN) Links(ue int) []*Links { return r.links[ue] }

// Prepare makes, ahead of time, the links that a UE will need at some cells under [Config.ConnectAll].
func (r *RAN) Prepare(ue int, cells []int) {
	if r.model.config.ConnectAll {
		for _, cell := range cells {
			r.at(ue, cell)
		}
	}
}

func (r *RAN) arm() {
	if next := r.model.Next(); r.begun && next != linkmodel.Never && r.epoch+next < r.armed {
		r.armed = r.epoch + next
		r.network.At(r.armed, r.step)
	}
}

func (r *RAN) step(now time.Duration) {
	if now == r.armed {
		r.armed = linkmodel.Never
		r.model.Advance(now-r.epoch, func(e Event) { r.take(now, e) })
		r.arm()
	}
}

func (r *RAN) take(now time.Duration, event Event) {
	if event.Kind == HandoverBegan && !r.model.config.ConnectAll {
		r.transfer(now, r.links[event.UE][0], event.To)
	}
	r.apply(now, event.UE)
	for _, observe := range r.observers {
		observe(event)
	}
}

func (r *RAN) transfer(now time.Duration, l *Links, cell int) {
	from, to := r.cells[l.Cell], r.cells[cell]
	from.departed.down += l.downMeter.take(now, l.Down).Airtime
	from.departed.up += l.upMeter.take(now, l.Up).Airtime
	from.links = slices.DeleteFunc(from.links, func(other *Links) bool { return other == l })
	l.Cell, to.links = cell, append(to.links, l)
	to.down.Adopt(now, l.Down)
	to.up.Adopt(now, l.Up)
}

func (r *RAN) bearer(ue, cell int) (Bearer, bool) {
	for _, b := range r.model.Bearers(ue) {
		if b.Cell == cell {
			return b, true
		}
	}
	return Bearer{}, false
}

// at returns a UE's links at a cell, which it makes if there are none.
func (r *RAN) at(ue, cell int) *Links {
	if i := slices.IndexFunc(r.links[ue], func(l *Links) bool { return l.Cell == cell }); i >= 0 {
		return r.links[ue][i]
	}
	station, name := r.cells[cell], r.model.terminals[ue].Name+"/"+r.model.sites[cell].Name
	unused := linkmodel.Config{Down: true, Delay: r.air.Delay}
	l := &Links{UE: ue, Cell: cell, Down: station.down.NewLink(name+"/down", unused), Up: station.up.NewLink(name+"/up", unused)}
	r.links[ue], station.links = append(r.links[ue], l), append(station.links, l)
	return l
}

// apply makes a UE's links agree with the model.
func (r *RAN) apply(now time.Duration, ue int) {
	for _, b := range r.model.Bearers(ue) {
		r.at(ue, b.Cell)
	}
	for _, l := range r.links[ue] {
		var down, up linkmodel.Capacity
		if b, connected := r.bearer(ue, l.Cell); connected {
			down, up = r.capacity(ue, b.Down), r.capacity(ue, b.Up)
		}
		r.configure(now, l.Down, down)
		r.configure(now, l.Up, up)
	}
}

func (r *RAN) capacity(ue int, d Direction) linkmodel.Capacity {
	switch {
	case !r.shaped:
		return linkmodel.Constant(max(d.Achievable, setUpRate))
	case r.model.Interrupted(ue):
		return linkmodel.Constant(0)
	case d.trace != nil:
		return spread{trace: d.trace, epoch: r.epoch}
	default:
		return linkmodel.Constant(d.Achievable)
	}
}

// configure takes a link without a capacity down, which empties its queue.
func (r *RAN) configure(now time.Duration, link *linkmodel.Link, capacity linkmodel.Capacity) {
	if capacity != link.Config().Capacity {
		link.Configure(now, linkmodel.Config{Capacity: capacity, Down: capacity == nil, Queue: r.air.Queue, Delay: r.air.Delay})
	}
}
