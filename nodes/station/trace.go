package station

import (
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Trace is how a body came to be. It serves measurement only: no scheme sees one. Its instants are on the clock that
// all nodes share, and its slices are never changed in place. The JSON names are short since they cross the links.
type Trace struct {
	// Planned is when a node began to act on the plan, and Ready when the body's sender had the last byte.
	Planned time.Duration `json:"planned,omitempty"`
	Ready   time.Duration `json:"ready,omitempty"`
	// Sources holds the nodes that were read.
	Sources []scheme.NodeID `json:"from,omitempty"`
	// Jobs holds the compute jobs on the slowest branch, in order, and CPU the CPU time of those on every branch.
	Jobs []Job         `json:"jobs,omitempty"`
	CPU  time.Duration `json:"cpu,omitempty"`
	// Codec is the part of CPU that went to decoding and encoding.
	Codec compute.CodecCPU `json:"codec,omitzero"`
	// Shared means that some of the work was started for another request.
	Shared bool `json:"shared,omitempty"`
}

// Job is one computation.
type Job struct {
	Node    scheme.NodeID    `json:"at"`
	Op      scheme.Operation `json:"op"`
	Queued  time.Duration    `json:"queued"`
	Started time.Duration    `json:"started"`
	Done    time.Duration    `json:"done"`
	Cost    time.Duration    `json:"cost"`
	// Distance is that between the references of a synthesis.
	Distance int `json:"distance,omitempty"`
}

// Combine returns the trace of a job's inputs together: that of the last to arrive, with the sources and CPU time of
// all. input gives the trace of each, and when its last byte came.
func Combine(count int, input func(index int) (*Trace, time.Duration)) Trace {
	combined := Trace{Sources: make([]scheme.NodeID, 0, count)}
	var latest time.Duration
	for i := range count {
		trace, at := input(i)
		combined.add(trace, i == 0 || at >= latest)
		latest = max(latest, at)
	}
	return combined
}

// add takes in another branch. The trace must own its Sources.
func (t *Trace) add(branch *Trace, slowest bool) {
	if slowest {
		t.Planned, t.Ready, t.Jobs = branch.Planned, branch.Ready, branch.Jobs
	}
	t.Sources = append(t.Sources, branch.Sources...)
	t.CPU += branch.CPU
	t.Codec = t.Codec.Plus(branch.Codec)
	t.Shared = t.Shared || branch.Shared
}

// Computed turns the trace of a step's inputs into that of its result.
func (t *Trace) Computed(step *scheme.Step, catalogue *content.Catalogue, timing compute.Job) {
	job := Job{Node: step.Node, Op: step.Op}
	if step.Op == scheme.OpSynthesise {
		job.Distance = catalogue.Distance(step.Inputs[0].Item, step.Item, step.Inputs[1].Item)
	}
	t.addJob(job, timing)
}

func (t *Trace) addJob(job Job, timing compute.Job) {
	job.Queued, job.Started, job.Done, job.Cost = timing.Queued, timing.Started, timing.Done, timing.Cost
	t.Jobs = append(slices.Clip(t.Jobs), job)
	t.CPU += timing.CPU
	t.Codec = t.Codec.Plus(timing.Codec)
}

// Body is an item, or a part of a viewport, that a UE has.
type Body struct {
	Trace
	Size     unit.Size
	Received time.Duration
}

// Picture is a body that the UE has decoded.
type Picture struct {
	Body
	Decoded   time.Duration
	DecodeCPU time.Duration
}

// Decode returns the picture that a UE's job has made of a body. If the UE computed the body itself, it counts as
// received when the UE had the inputs.
func (r *Request) Decode(body Body, decoding compute.Job) Picture {
	for i := range body.Jobs {
		if body.Jobs[i].Node == r.UE {
			body.Received = min(body.Received, body.Jobs[i].Queued)
		}
	}
	return Picture{Body: body, Decoded: decoding.Done, DecodeCPU: decoding.CPU}
}
