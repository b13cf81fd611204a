// Package wire is the text of the headers that nodes exchange. It is kept short because headers cross the links
// and take their time like any other bytes.
package wire

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Header is a header whose value is the JSON of a T.
type Header[T any] string

// The headers.
const (
	AskHeader     Header[Ask]     = "Vremu-Ask"     // request: decide how to serve this
	StepHeader    Header[Step]    = "Vremu-Step"    // request: carry this out
	PlanHeader    Header[Step]    = "Vremu-Plan"    // response: the asker has a part in this plan
	TraceHeader   Header[Trace]   = "Vremu-Trace"   // response: how the body came to be
	FailureHeader Header[Failure] = "Vremu-Failure" // response: another plan may do better
	// CellHeader says whose reports a request carries.
	CellHeader Header[scheme.NodeID] = "Vremu-Cell"
	// ReadyTrailer gives when the sender had the last byte, if it began to send before that.
	ReadyTrailer Header[time.Duration] = "Vremu-Ready"
)

// Set writes the header.
func (h Header[T]) Set(header http.Header, value T) { header.Set(string(h), Text(value)) }

// Get reads the header, if it is there.
func (h Header[T]) Get(header http.Header) (value T, present bool, err error) {
	text := header.Get(string(h))
	if text == "" {
		return value, false, nil
	}
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return value, false, fmt.Errorf("header %s: %w", string(h), err)
	}
	return value, true, nil
}

// Text returns the JSON of one of this package's types.
func Text[T any](value T) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // they hold only finite numbers, plain strings and booleans
	}
	return string(text)
}

// Item is a [content.Item].
type Item [5]int

// FromItem converts an item.
func FromItem(i content.Item) Item { return Item{i.Video, i.Segment, i.Row, i.Column, i.Level} }

// Content converts it back.
func (i Item) Content() content.Item {
	return content.Item{Video: i[0], Segment: i[1], Row: i[2], Column: i[3], Level: i[4]}
}

// Pose is a [content.Pose].
type Pose [6]float64

// FromPose converts a pose.
func FromPose(p content.Pose) Pose {
	return Pose{float64(p.Yaw), float64(p.Pitch), float64(p.Roll), float64(p.X), float64(p.Y), float64(p.Z)}
}

// Content converts it back.
func (p Pose) Content() content.Pose {
	return content.Pose{
		Yaw: content.Degrees(p[0]), Pitch: content.Degrees(p[1]), Roll: content.Degrees(p[2]),
		X: unit.Metres(p[3]), Y: unit.Metres(p[4]), Z: unit.Metres(p[5]),
	}
}

// Ask is a request on its way up to a node that can plan it.
type Ask struct {
	UE       scheme.NodeID `json:"ue"`
	Cell     scheme.NodeID `json:"cell"`
	Failures []Failure     `json:"failed,omitempty"`
	// Tiles and Pose are set for a viewport.
	Tiles []Item `json:"tiles,omitempty"`
	Pose  Pose   `json:"pose,omitzero"`
}

// Failure is a [scheme.Failure].
type Failure struct {
	Node        scheme.NodeID `json:"at"`
	Item        Item          `json:"item"`
	Busy        bool          `json:"busy,omitempty"`
	Unreachable bool          `json:"unreachable,omitempty"`
}

func (f *Failure) Error() string {
	switch {
	case f.Busy:
		return "a compute queue was full"
	case f.Unreachable:
		return "a node could not be reached"
	}
	return "a node did not give what the plan expected"
}

// Scheme converts it back.
func (f *Failure) Scheme() scheme.Failure {
	return scheme.Failure{Node: f.Node, Item: f.Item.Content(), Busy: f.Busy, Unreachable: f.Unreachable}
}

// Step is a [scheme.Step].
type Step struct {
	Node     scheme.NodeID    `json:"at"`
	Op       scheme.Operation `json:"op"`
	Item     Item             `json:"item"`
	Inputs   []Step           `json:"in,omitempty"`
	Keep     bool             `json:"keep,omitempty"`
	Pose     Pose             `json:"pose,omitzero"`
	Replaces []Item           `json:"for,omitempty"`
}

// FromStep converts a step and those below it.
func FromStep(s scheme.Step) Step {
	step := Step{Node: s.Node, Op: s.Op, Item: FromItem(s.Item), Keep: s.Keep, Pose: FromPose(s.Pose), Replaces: Each(s.Replaces, FromItem)}
	for _, input := range s.Inputs {
		step.Inputs = append(step.Inputs, FromStep(input))
	}
	return step
}

// Scheme converts it back.
func (s Step) Scheme() scheme.Step {
	step := scheme.Step{Node: s.Node, Op: s.Op, Item: s.Item.Content(), Keep: s.Keep, Pose: s.Pose.Content()}
	step.Replaces = Each(s.Replaces, Item.Content)
	for _, input := range s.Inputs {
		step.Inputs = append(step.Inputs, input.Scheme())
	}
	return step
}

// Trace is the history of a body. Instants are on the packet clock, which all nodes share. Traces serve
// measurement only: no scheme sees one.
type Trace struct {
	// Arrived is when the request reached the UE's cell, and Planned when a node began to act on its plan.
	Arrived time.Duration `json:"arrived,omitempty"`
	Planned time.Duration `json:"planned,omitempty"`
	// Ready is when the sender had the last byte; zero if the trailer will tell.
	Ready time.Duration `json:"ready,omitempty"`
	// Sources holds the nodes that were read.
	Sources []scheme.NodeID `json:"from,omitempty"`
	// Jobs holds the compute jobs on the slowest branch, in order, and CPU the CPU time of those on every branch.
	Jobs      []Job         `json:"jobs,omitempty"`
	CPU       time.Duration `json:"cpu,omitempty"`
	Shared    bool          `json:"shared,omitempty"`
	Fallbacks int           `json:"fallbacks,omitempty"`
}

// Job is one computation.
type Job struct {
	Node    scheme.NodeID    `json:"at"`
	Op      scheme.Operation `json:"op"`
	Queued  time.Duration    `json:"queued"`
	Started time.Duration    `json:"started"`
	Done    time.Duration    `json:"done"`
	// Distance is that between the references of a synthesis.
	Distance int `json:"distance,omitempty"`
}
