package scenario

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Version is the format version of the scenario files that this release writes.
const Version = 1

// Scenario is a wanted run in the long form, with every default filled in.
type Scenario struct {
	Name        string
	Description string
	Seed        uint64
	// Duration is how long UEs issue requests. The run then waits for those still under way.
	Duration time.Duration
	Nodes    []Node
	Links    []Link
	Radio    Radio
	Content  Content
	Workload Workload
	Display  Display
	Scheme   Scheme
	Expect   []Expectation
}

// Node is one machine of the network.
type Node struct {
	Name       string
	Role       scheme.Role
	Cache      unit.Size // core and cells
	Processors int       // core, cells and UEs; a UE has at least one, to decode on
	// ComputeQueue is how many jobs may wait for a processor. Further ones are refused.
	ComputeQueue int
	Position     Position // cells and UEs
	// Cell names the cell that serves a UE. Empty means the one with the strongest signal.
	Cell string
}

// Position is a point on the ground.
type Position struct {
	X, Y unit.Metres
}

// Link is a wire between two nodes that are not UEs.
type Link struct {
	// Name addresses the link in overrides and results. Links may share one, as all fronthaul links do.
	Name    string
	Between [2]string
	Down    Direction // from Between[0] to Between[1]
	Up      Direction
}

// Direction is one way of a link.
type Direction struct {
	Rate   unit.Rate // counted on IP packets; 0 means unlimited
	Delay  time.Duration
	Jitter time.Duration // the delay varies uniformly by up to this much either way
	Loss   unit.Fraction
	Queue  Queue
}

// Queue limits what may wait to be sent. Exactly one of the limits is set.
type Queue struct {
	Packets int
	Bytes   unit.Size
	Time    time.Duration // what the link sends in this time
}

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

// Content is the catalogue and the media behind it.
type Content struct {
	content.Catalogue
	// Pool is how many distinct scenes are really rendered and encoded. Segments share them in turn.
	Pool int
	// Quality is the codec's, from 1 to 100.
	Quality int
	// FrameRate turns the size of a frame into the bit rate of a rung.
	FrameRate unit.Frequency
	// SegmentDuration is how long a pose-driven viewer stays in one segment.
	SegmentDuration time.Duration
}

// Arrivals says when a UE issues requests.
type Arrivals string

// The arrival processes.
const (
	Poisson Arrivals = "poisson" // at random instants, for a random view
	Pose    Arrivals = "pose"    // whenever a pose sample needs another item than the one before
)

// RungChoice says how a UE picks its rung of a ladder.
type RungChoice string

// The ways to pick a rung.
const (
	UniformRung RungChoice = "uniform" // any, drawn once per viewing
	RadioRung   RungChoice = "radio"   // the highest that the UE's equal share of its cell carries
)

// Workload is how every UE behaves.
type Workload struct {
	Arrivals Arrivals
	// Rate is requests per second for Poisson arrivals and pose samples per second otherwise, per UE.
	Rate unit.Frequency
	// Zipf is the skew of video popularity, and ViewZipf that of Poisson view popularity. 0 is uniform.
	Zipf, ViewZipf float64
	// Continue is the probability of going on to the next segment rather than starting a new video.
	Continue unit.Fraction
	// HeadSpeed is the root mean square of the yaw speed of a pose-driven viewer.
	HeadSpeed unit.DegreesPerSecond
	Rung      RungChoice
	// Timeout is how long after its pose a request fails.
	Timeout time.Duration
	// Abandon makes a UE cancel its outstanding request when it issues the next.
	Abandon bool
}

// Display is the headset's screen.
type Display struct {
	Refresh unit.Frequency
	// Budget is the MTP that a request should stay within.
	Budget time.Duration
}

// Scheme names the caching system and its settings.
type Scheme struct {
	Name     string
	Settings map[string]string
}

// Expectation is one line of expect:, such as "mtp_ms.p50 < 20".
type Expectation struct {
	Field    string // a dotted path into summary.json
	Operator string // <, <=, >, >=, == or !=
	Value    float64
}
