package scenario

import "time"

// Version is the format version of the scenario files that this release writes.
const Version = 1

// Scenario is a wanted run in the long form, with every default filled in.
type Scenario struct {
	Name        string
	Description string
	Seed        uint64
	// Duration is how long UEs issue requests. The run then waits for those still under way.
	Duration time.Duration
	// Dilation is how many times slower than the wall clock the scenario runs on sockets.
	Dilation float64
	Engine   Engine
	// Warmup is how long the model fills the caches for, before the run.
	Warmup time.Duration
	// LeadIn is how long UEs issue requests just before the measured time, so that connections are warm.
	LeadIn   time.Duration
	Nodes    []Node
	Links    []Link
	Radio    Radio
	Content  Content
	Workload Workload
	Display  Display
	Compute  Compute
	Scheme   Scheme
	// Score names a study's metrics and their settings. It may be empty.
	Score  Scheme
	Events []Event
	Expect []Expectation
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
