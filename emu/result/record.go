// Package result is what a run reports: a record per request, their summary, the fidelity audit, and the folder
// that holds them. docs/results.md describes every field.
package result

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Status is how a request ended.
type Status string

// The ways for a request to end.
const (
	Completed Status = "completed"
	Cancelled Status = "cancelled" // abandoned by its UE, or cut short by an interrupt
	Failed    Status = "failed"    // an error or a timeout
)

// Outcome is how a completed request was served.
type Outcome string

// The outcomes. Every one but FromOrigin is a hit.
const (
	CellHit     Outcome = "cell"
	CoreHit     Outcome = "core"
	PeerHit     Outcome = "peer"
	Synthesised Outcome = "synthesis"
	Transcoded  Outcome = "transcode"
	FromOrigin  Outcome = "origin"
)

// Outcomes lists the outcomes in the order that tables show them.
func Outcomes() []Outcome {
	return []Outcome{CellHit, CoreHit, PeerHit, Synthesised, Transcoded, FromOrigin}
}

// Stages splits a request's MTP. T is a duration in a record and a mean in a summary.
type Stages[T time.Duration | Milliseconds] struct {
	Uplink       T `json:"uplink"`
	Lookup       T `json:"lookup"`
	Fetch        T `json:"fetch"`
	ComputeQueue T `json:"compute_queue"`
	Compute      T `json:"compute"`
	Downlink     T `json:"downlink"`
	Decode       T `json:"decode"`
	DisplayWait  T `json:"display_wait"`
}

const stageCount = 8

func (s *Stages[T]) fields() [stageCount]*T {
	return [...]*T{&s.Uplink, &s.Lookup, &s.Fetch, &s.ComputeQueue, &s.Compute, &s.Downlink, &s.Decode, &s.DisplayWait}
}

// Values returns the stages in the order that a request meets them.
func (s Stages[T]) Values() []T {
	values := make([]T, 0, stageCount)
	for _, field := range s.fields() {
		values = append(values, *field)
	}
	return values
}

// JobSplit divides the CPU time of jobs. The kernel is the work on pixels: synthesis, scaling or rendering.
type JobSplit[T time.Duration | Milliseconds] struct {
	Decode T `json:"decode"`
	Kernel T `json:"kernel"`
	Encode T `json:"encode"`
}

// Record is one request. The fields from Outcome on are set only if it completed.
type Record struct {
	UE       string
	Sequence int // counts the UE's requests from 0
	Cell     string
	Item     content.Item
	// Tiles counts the tile layers of a viewport, whose Item gives only the video and the segment.
	Tiles int
	// Due is when the pose was due to be sampled, from the start of the run.
	Due    time.Duration
	Status Status
	Error  string

	Outcome Outcome
	// Sources names the roles of the nodes that were read, such as "cell+core" for the references of a synthesis.
	Sources string
	// ComputedAt names the node that synthesised or transcoded.
	ComputedAt string
	// Distance is that between the references of a synthesis.
	Distance int
	// TileHits counts the tiles that did not come from the origin.
	TileHits int
	// Shared means that the request joined work that another had started, so it may beat its path's delay.
	Shared bool
	// Fallbacks counts plans that failed before the one that served.
	Fallbacks int
	Bytes     unit.Size
	// MTP and the stages are whole microseconds.
	MTP    time.Duration
	Stages Stages[time.Duration]
	// ComputeCPU and DecodeCPU are CPU time on this host. Calibrated means that they were not measured.
	ComputeCPU, DecodeCPU time.Duration
	Calibrated            bool
	// ComputeSplit divides ComputeCPU.
	ComputeSplit JobSplit[time.Duration]
	// HostDelay estimates how much later the picture was decoded because the host was late.
	HostDelay time.Duration
}
