package scenario

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Radio configures every cell.
type Radio struct {
	PathLoss    string // "uma"
	Condition   string // "los" or "nlos"
	Frequency   unit.Frequency
	Bandwidth   unit.Frequency // of each direction
	Power       unit.DBm       // of a cell
	UEPower     unit.DBm
	NoiseFigure unit.DB // of a UE's receiver
	// CellNoiseFigure is that of a cell's receiver.
	CellNoiseFigure unit.DB
	CellHeight      unit.Metres
	UEHeight        unit.Metres
	// Delay is the fixed one-way time of the air interface, on top of queueing and transmission.
	Delay time.Duration
	Queue Queue // per UE and direction
	// RNIPeriod is how often a cell samples its RNI feed.
	RNIPeriod time.Duration
}

// The ranges of frequency and UE height are those for which TR 38.901 holds; that of cell height is from TR 36.814.
var radioKeys = table[Radio]{
	field("pathloss", "uma", choice("path loss model", "uma"), func(r *Radio) *string { return &r.PathLoss }),
	field("condition", "los", choice("condition", "los", "nlos"), func(r *Radio) *string { return &r.Condition }),
	field("frequency", "3.5GHz", frequency(500*unit.MHz, 100*unit.GHz),
		func(r *Radio) *unit.Frequency { return &r.Frequency }),
	field("bandwidth", "100MHz", frequency(100*unit.KHz, 10*unit.GHz),
		func(r *Radio) *unit.Frequency { return &r.Bandwidth }),
	field("power", "46dBm", quantity(unit.ParseDBm, -50, 90), func(r *Radio) *unit.DBm { return &r.Power }),
	field("ue_power", "23dBm", quantity(unit.ParseDBm, -50, 90), func(r *Radio) *unit.DBm { return &r.UEPower }),
	field("noise_figure", "7dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.NoiseFigure }),
	field("cell_noise_figure", "5dB", quantity(unit.ParseDB, 0, 50), func(r *Radio) *unit.DB { return &r.CellNoiseFigure }),
	field("cell_height", "25m", quantity(unit.ParseMetres, 10, 150), func(r *Radio) *unit.Metres { return &r.CellHeight }),
	field("ue_height", "1.5m", quantity(unit.ParseMetres, 1.5, 22.5), func(r *Radio) *unit.Metres { return &r.UEHeight }),
	field("delay", "1ms", duration(0, time.Hour), func(r *Radio) *time.Duration { return &r.Delay }),
	field("queue", "3000 packets", queue, func(r *Radio) *Queue { return &r.Queue }),
	field("rni_period", "100ms", duration(time.Millisecond, time.Hour),
		func(r *Radio) *time.Duration { return &r.RNIPeriod }),
}
