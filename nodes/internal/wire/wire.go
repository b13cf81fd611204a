// Package wire is the text of the headers that nodes exchange. It is kept short because headers cross the links
// and take their time like any other bytes.
package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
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

// Ask is a [station.Request] on its way up to a node that can plan it. Its item is in the path.
type Ask struct {
	UE   scheme.NodeID `json:"ue"`
	Cell scheme.NodeID `json:"cell"`
	// Tiles and Pose are set for a viewport.
	Tiles []Item `json:"tiles,omitempty"`
	Pose  Pose   `json:"pose,omitzero"`
	History
}

// FromRequest converts a request. The time of its arrival stays behind, as no node above the cell needs it.
func FromRequest(r station.Request) Ask {
	r.Arrived = 0
	return Ask{UE: r.UE, Cell: r.Cell, Tiles: Each(r.Tiles, FromItem), Pose: FromPose(r.Pose), History: FromHistory(r.History)}
}

// Request converts it back.
func (a Ask) Request(item content.Item) station.Request {
	return station.Request{
		Request: scheme.Request{UE: a.UE, Cell: a.Cell, Item: item, Tiles: Each(a.Tiles, Item.Content), Pose: a.Pose.Content()},
		History: a.Station(),
	}
}

// History is a [station.History].
type History struct {
	Arrived   time.Duration `json:"arrived,omitempty"`
	Failures  []Failure     `json:"failed,omitempty"`
	Fallbacks int           `json:"fallbacks,omitempty"`
}

// FromHistory converts a history.
func FromHistory(h station.History) History {
	return History{Arrived: h.Arrived, Failures: Each(h.Failures, FromFailure), Fallbacks: h.Fallbacks}
}

// Station converts it back.
func (h History) Station() station.History {
	return station.History{Arrived: h.Arrived, Failures: Each(h.Failures, Failure.Scheme), Fallbacks: h.Fallbacks}
}

// Failure is a [scheme.Failure].
type Failure struct {
	Node        scheme.NodeID `json:"at"`
	Item        Item          `json:"item"`
	Busy        bool          `json:"busy,omitempty"`
	Unreachable bool          `json:"unreachable,omitempty"`
}

// FromFailure converts a failure.
func FromFailure(f scheme.Failure) Failure {
	return Failure{Node: f.Node, Item: FromItem(f.Item), Busy: f.Busy, Unreachable: f.Unreachable}
}

// Scheme converts it back.
func (f Failure) Scheme() scheme.Failure {
	return scheme.Failure{Node: f.Node, Item: f.Item.Content(), Busy: f.Busy, Unreachable: f.Unreachable}
}

// FailureIn returns the failure that an error is, or nil if no other plan can make up for it.
func FailureIn(err error) *Failure {
	if failure, curable := errors.AsType[*station.Failure](err); curable {
		return new(FromFailure(scheme.Failure(*failure)))
	}
	return nil
}

// Err converts it back.
func (f Failure) Err() error { return new(station.Failure(f.Scheme())) }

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

// Trace is how a body came to be and, in the answer to an ask, what the request has been through.
// Ready is zero if the trailer will tell.
type Trace struct {
	station.Trace
	History
}
