package result

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Format is the format version of the run folders that this release writes.
const Format = 1

// Milliseconds is a time in a summary.
type Milliseconds float64

// InMilliseconds converts a duration, to the nearest microsecond.
func InMilliseconds(d time.Duration) Milliseconds {
	return Milliseconds(math.Round(float64(d)/float64(time.Microsecond)) / 1000)
}

// Summary is summary.json. A figure that has no observations behind it is nil, never zero.
type Summary struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Engine  string `json:"engine"`
	// Basis says in words which figures are measured, and which are scaled, calibrated or modelled.
	Basis []string `json:"basis"`
	// Warnings holds the reasons for care that do not make the run invalid.
	Warnings []string `json:"warnings"`
	// Profile names the calibration profile, if any time comes from one.
	Profile  string    `json:"profile"`
	Scenario string    `json:"scenario"`
	Scheme   string    `json:"scheme"`
	Seed     uint64    `json:"seed"`
	Host     Host      `json:"host"`
	Started  time.Time `json:"started,omitzero"` // left out by the model, whose results are the same every time
	// Seconds is how long requests were issued for. Partial means that the run was cut short.
	Seconds float64 `json:"duration_s"`
	Partial bool    `json:"partial"`
	// Dilation is how many times slower than the wall clock it ran. Every time here is the scenario's.
	Dilation float64 `json:"dilation"`
	Media    Media   `json:"media"`

	Requests Requests     `json:"requests"`
	Budget   Milliseconds `json:"budget_ms"`
	// Latency covers the whole run. Its WithinBudget, like HitRatio, is a share of the requests issued.
	Latency
	HitRatio *unit.Fraction `json:"hit_ratio"`
	// TileHitRatio is the share of the tiles asked for that were delivered without the origin.
	TileHitRatio *unit.Fraction          `json:"tile_hit_ratio"`
	Outcomes     map[Outcome]OutcomeStat `json:"outcomes"`
	// BackhaulBytes is the IP traffic that the origin's links carried away from it.
	BackhaulBytes unit.Size `json:"backhaul_bytes"`

	Viewing
	// Score holds the figures of the scenario's score, and SchemeFigures the scheme's own. Notes explains both.
	Score         map[string]float64 `json:"score"`
	SchemeFigures map[string]float64 `json:"scheme_figures"`
	Notes         []string           `json:"notes"`

	Links     []Link     `json:"links"`
	Nodes     []Node     `json:"nodes"`
	UEs       []UE       `json:"ues"`
	Events    []Event    `json:"events"`
	Handovers []Handover `json:"handovers"`
	Fidelity  Fidelity   `json:"fidelity"`
	Expect    []Check    `json:"expect"`
}

// Host is the machine that a run was made on.
type Host struct {
	Name   string `json:"name"`
	CPU    string `json:"cpu"`
	Cores  int    `json:"cores"`
	Kernel string `json:"kernel"`
	Go     string `json:"go"`
	// Speed is measured on a fixed job before and after a run on sockets. 1 is that of the built-in profile's host.
	Speed *Speed `json:"speed"`
}

// Media is what was delivered.
type Media struct {
	Kind  string `json:"kind"`
	Codec string `json:"codec"`
	// Frames holds the frame size of each level, such as "480x270".
	Frames []string `json:"frames"`
	// Source is the ingested folder, if any. Payload is "real" or "sized". Viewport is set for tiles.
	Source   string `json:"source"`
	Payload  string `json:"payload"`
	Viewport string `json:"viewport"`
	// Pool is how many distinct scenes stand behind the catalogue.
	Pool int `json:"pool"`
}

// Requests counts requests. Issued is the sum of Completed, Cancelled and Failed.
type Requests struct {
	Issued    int `json:"issued"`
	Completed int `json:"completed"`
	Cancelled int `json:"cancelled"`
	Failed    int `json:"failed"`
	Shared    int `json:"shared"`
	Fallbacks int `json:"fallbacks"`
	// Errors counts failed requests by their message.
	Errors map[string]int `json:"errors"`
}

// Latency describes a set of completed requests.
type Latency struct {
	MTP          *Distribution           `json:"mtp_ms"`
	Stages       *Stages[Milliseconds]   `json:"stages_ms"` // means
	WithinBudget *unit.Fraction          `json:"within_budget"`
	ComputeCPU   *Milliseconds           `json:"compute_cpu_ms"`   // mean
	ComputeSplit *JobSplit[Milliseconds] `json:"compute_split_ms"` // means, which add up to ComputeCPU
	DecodeCPU    *Milliseconds           `json:"decode_cpu_ms"`    // mean
	MeanBytes    *float64                `json:"mean_bytes"`
}

// Distribution holds exact nearest-rank percentiles.
type Distribution struct {
	Mean Milliseconds `json:"mean"`
	Min  Milliseconds `json:"min"`
	P50  Milliseconds `json:"p50"`
	P95  Milliseconds `json:"p95"`
	P99  Milliseconds `json:"p99"`
	Max  Milliseconds `json:"max"`
}

// OutcomeStat describes the requests that had one outcome.
type OutcomeStat struct {
	Requests int            `json:"requests"`
	Share    *unit.Fraction `json:"share"` // of the requests issued
	Latency
	Sources map[string]int `json:"sources"` // requests by [Record.Sources]
}

// Node is what a node held and did.
type Node struct {
	Name        string    `json:"name"`
	Role        string    `json:"role"`
	CachedItems int       `json:"cached_items"`
	CachedBytes unit.Size `json:"cached_bytes"`
	// Reads counts the items that the node gave out, for any purpose.
	Reads     int `json:"reads"`
	Evictions int `json:"evictions"`
	// Jobs ran on the node's processors; RefusedJobs found its queue full.
	Jobs        int           `json:"jobs"`
	RefusedJobs int           `json:"refused_jobs"`
	CPU         Milliseconds  `json:"cpu_ms"`
	Utilisation unit.Fraction `json:"utilisation"` // of its processors
	// BackgroundSteps were given to the node; DroppedBackgroundSteps of them were refused, failed or timed out.
	BackgroundSteps        int `json:"background_steps"`
	DroppedBackgroundSteps int `json:"dropped_background_steps"`
}

// Check is the verdict on one line of expect:.
type Check struct {
	Expectation string   `json:"expectation"`
	Value       *float64 `json:"value"`
	Met         bool     `json:"met"`
}
