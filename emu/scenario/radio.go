package scenario

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/trace"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/radio"
)

// Radio configures every cell and UE.
type Radio struct {
	PathLoss    radio.PathLoss
	Condition   radio.Condition // empty for the TR 36.814 models
	Shadowing   bool
	Frequency   unit.Frequency
	Bandwidth   unit.Frequency // of each direction
	Power       unit.DBm       // of a cell
	UEPower     unit.DBm
	NoiseFigure unit.DB // of a UE's receiver
	// CellNoiseFigure is that of a cell's receiver.
	CellNoiseFigure unit.DB
	CellHeight      unit.Metres
	UEHeight        unit.Metres
	// Radius is how far a cell reaches. 0 is no limit.
	Radius unit.Metres
	// Interference is the share of the time for which other cells on a carrier are taken to send.
	Interference unit.Fraction
	Bound        radio.Bound
	MinSINR      unit.DB
	FixedRadio
	Scheduler radio.Scheduler
	// Delay is the fixed one-way time of the air interface, on top of queueing and transmission.
	Delay   time.Duration
	Queue   Queue // per UE and direction
	Connect Connect
	// Step is the time between a moving UE's measurements.
	Step     time.Duration
	Handover radio.A3
	// RNIPeriod is how often a cell samples its RNI feed, and ReportPeriod how often a UE reports to the RNI API.
	RNIPeriod, ReportPeriod time.Duration
}

// Connect says which cells a UE has a radio link to.
type Connect string

// The kinds of connectivity.
const (
	ConnectServing Connect = "serving"
	ConnectAll     Connect = "all" // every cell that covers it
)

// FixedRadio replaces the rate that SINR gives. Rate or Trace holds for both directions, unless UpRate or UpTrace is set.
type FixedRadio struct {
	Rate, UpRate   unit.Rate
	Trace, UpTrace *trace.Trace
}

// NodeRadio is where one node differs from [Radio]. What is zero does not differ. A UE may set only FixedRadio.
type NodeRadio struct {
	FixedRadio
	Power     *unit.DBm
	Frequency unit.Frequency
	Height    unit.Metres
	Radius    unit.Metres
}

// The ranges of frequency and UE height are those for which TR 38.901 holds; that of cell height is from TR 36.814.
var (
	carrier    = frequency(500*unit.MHz, 100*unit.GHz)
	radioPower = quantity(unit.ParseDBm, -50, 90)
	cellHeight = quantity(unit.ParseMetres, 10, 150)
	cellRadius = quantity(unit.ParseMetres, 1, maxDistance)
)

var radioKeys = slices.Concat(table[Radio]{
	field("pathloss", "uma", choice("path loss model", radio.UMa, radio.UMi, radio.UMaNLOS36814, radio.UMiNLOS36814),
		func(r *Radio) *radio.PathLoss { return &r.PathLoss }),
	field("condition", "los", choice("condition", radio.LOS, radio.NLOS, radio.RandomLOS),
		func(r *Radio) *radio.Condition { return &r.Condition }).
		only("pathloss", func(r *Radio) string { return string(r.PathLoss) }, string(radio.UMa), string(radio.UMi)),
	field("shadowing", "false", boolean, func(r *Radio) *bool { return &r.Shadowing }),
	field("frequency", "3.5GHz", carrier, func(r *Radio) *unit.Frequency { return &r.Frequency }),
	field("bandwidth", "100MHz", frequency(100*unit.KHz, 10*unit.GHz),
		func(r *Radio) *unit.Frequency { return &r.Bandwidth }),
	field("power", "46dBm", radioPower, func(r *Radio) *unit.DBm { return &r.Power }),
	field("ue_power", "23dBm", radioPower, func(r *Radio) *unit.DBm { return &r.UEPower }),
	field("noise_figure", "7dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.NoiseFigure }),
	field("cell_noise_figure", "5dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.CellNoiseFigure }),
	field("cell_height", "", cellHeight, func(r *Radio) *unit.Metres { return &r.CellHeight }).defaultBy(usualHeight),
	field("ue_height", "1.5m", quantity(unit.ParseMetres, 1.5, 22.5), func(r *Radio) *unit.Metres { return &r.UEHeight }),
	field("radius", optional, cellRadius, func(r *Radio) *unit.Metres { return &r.Radius }),
	field("interference", "0%", quantity(unit.ParseFraction, 0, 1), func(r *Radio) *unit.Fraction { return &r.Interference }),
	field("bound", "shannon", choice("bound", radio.Shannon, radio.AttenuatedLTE, radio.AttenuatedNR),
		func(r *Radio) *radio.Bound { return &r.Bound }),
	field("min_sinr", "-10dB", quantity(unit.ParseDB, -100, 50), func(r *Radio) *unit.DB { return &r.MinSINR }),
}, within(fixedRadioKeys, func(r *Radio) *FixedRadio { return &r.FixedRadio }), table[Radio]{
	field("scheduler", "round-robin", choice("scheduler", radio.RoundRobin, radio.ProportionalFair),
		func(r *Radio) *radio.Scheduler { return &r.Scheduler }),
	field("delay", "1ms", duration(0, time.Hour), func(r *Radio) *time.Duration { return &r.Delay }),
	field("queue", "3000 packets", queue, func(r *Radio) *Queue { return &r.Queue }),
	field("connect", "serving", choice("connectivity", ConnectServing, ConnectAll), func(r *Radio) *Connect { return &r.Connect }),
	field("step", "100ms", duration(time.Millisecond, time.Hour), func(r *Radio) *time.Duration { return &r.Step }),
	field("handover", "{}", section(handoverKeys, radio.A3{}), func(r *Radio) *radio.A3 { return &r.Handover }),
	field("rni_period", "100ms", duration(time.Millisecond, time.Hour),
		func(r *Radio) *time.Duration { return &r.RNIPeriod }),
	field("report_period", "1s", duration(10*time.Millisecond, time.Hour),
		func(r *Radio) *time.Duration { return &r.ReportPeriod }),
})

func usualHeight(r *Radio) string {
	if r.PathLoss == radio.UMi || r.PathLoss == radio.UMiNLOS36814 {
		return "10m"
	}
	return "25m"
}

// The ranges are those of TS 36.331, without its steps.
var handoverKeys = table[radio.A3]{
	field("enabled", "true", boolean, func(a *radio.A3) *bool { return &a.Enabled }),
	field("hysteresis", "3dB", quantity(unit.ParseDB, 0, 15), func(a *radio.A3) *unit.DB { return &a.Hysteresis }),
	field("offset", "0dB", quantity(unit.ParseDB, -15, 15), func(a *radio.A3) *unit.DB { return &a.Offset }),
	field("time_to_trigger", "256ms", duration(0, 5120*time.Millisecond),
		func(a *radio.A3) *time.Duration { return &a.TimeToTrigger }),
	field("filter", "4", integer(0, 19), func(a *radio.A3) *int { return &a.Filter }),
	field("interruption", "50ms", duration(0, time.Minute), func(a *radio.A3) *time.Duration { return &a.Interruption }),
}

var radioRate = quantity(unit.ParseRate, minRate, maxRate)

var fixedRadioKeys = table[FixedRadio]{
	field("rate", optional, radioRate, func(f *FixedRadio) *unit.Rate { return &f.Rate }),
	field("trace", optional, capacityTrace, func(f *FixedRadio) **trace.Trace { return &f.Trace }),
	field("up_rate", optional, radioRate, func(f *FixedRadio) *unit.Rate { return &f.UpRate }),
	field("up_trace", optional, capacityTrace, func(f *FixedRadio) **trace.Trace { return &f.UpTrace }),
}

var nodeRadio = section(
	slices.Concat(siteKeys, within(fixedRadioKeys, func(n *NodeRadio) *FixedRadio { return &n.FixedRadio })),
	NodeRadio{}, checkNodeRadio)

var siteKeys = table[NodeRadio]{
	field("power", optional, converted(radioPower, func(p unit.DBm) *unit.DBm { return &p }, func(p *unit.DBm) unit.DBm { return *p }),
		func(n *NodeRadio) **unit.DBm { return &n.Power }),
	field("frequency", optional, carrier, func(n *NodeRadio) *unit.Frequency { return &n.Frequency }),
	field("height", optional, cellHeight, func(n *NodeRadio) *unit.Metres { return &n.Height }),
	field("radius", optional, cellRadius, func(n *NodeRadio) *unit.Metres { return &n.Radius }),
}

func checkRadio(r *reader, value *document.Value, all Radio) {
	checkFixedRadio(r, value, all.FixedRadio)
}

func checkNodeRadio(r *reader, value *document.Value, own NodeRadio) {
	checkFixedRadio(r, value, own.FixedRadio)
}

func checkFixedRadio(r *reader, value *document.Value, f FixedRadio) {
	if f.Rate != 0 && f.Trace != nil {
		r.fail(blame(value, "trace", "rate"), "rate and trace are both set", "keep one")
	}
	if f.UpRate != 0 && f.UpTrace != nil {
		r.fail(blame(value, "up_trace", "up_rate"), "up_rate and up_trace are both set", "keep one")
	}
}
