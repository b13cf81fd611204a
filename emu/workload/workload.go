// Package workload decides what each UE asks for, and when. A viewer's requests depend only on the scenario, the seed
// and the UE's name: never on the answers, the scheme or the other UEs.
package workload

import (
	"iter"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Request is a pose that needs an item.
type Request struct {
	// Due is when the pose is to be sampled, from the start of the run.
	Due  time.Duration
	Item content.Item
}

// Workload is the behaviour of every viewer in a scenario.
type Workload struct {
	scenario      *scenario.Scenario
	videos, views zipf
}

// New returns the workload of a valid scenario.
func New(s *scenario.Scenario) *Workload {
	return &Workload{
		scenario: s,
		videos:   newZipf(s.Content.Videos, s.Workload.Zipf),
		views:    newZipf(s.Content.Rows*s.Content.Columns, s.Workload.ViewZipf),
	}
}

// Requests returns a UE's requests in order, up to the scenario's duration.
func (w *Workload) Requests(ue string) iter.Seq[Request] {
	if w.scenario.Workload.Arrivals == scenario.Pose {
		return w.poseDriven(ue)
	}
	return w.poisson(ue)
}

func (w *Workload) stream(purpose, ue string) *rand.Rand {
	return random.Stream(w.scenario.Seed, purpose, ue)
}

// poisson moves one step along the viewer's Markov chain at each arrival, and draws a view.
func (w *Workload) poisson(ue string) iter.Seq[Request] {
	return func(yield func(Request) bool) {
		gaps, views, viewing := w.stream("arrivals", ue), w.stream("views", ue), w.newViewing(ue)
		columns, rate := w.scenario.Content.Columns, float64(w.scenario.Workload.Rate)
		for seconds := gaps.ExpFloat64() / rate; seconds < w.scenario.Duration.Seconds(); seconds += gaps.ExpFloat64() / rate {
			item, view := viewing.next(), w.views.draw(views)
			item.Row, item.Column = view/columns, view%columns
			if !yield(Request{Due: time.Duration(seconds * float64(time.Second)), Item: item}) {
				return
			}
		}
	}
}

// poseDriven samples the head at a fixed rate, and asks whenever the view or the segment has changed.
func (w *Workload) poseDriven(ue string) iter.Seq[Request] {
	return func(yield func(Request) bool) {
		s, phases := w.scenario, w.stream("arrivals", ue)
		period := s.Workload.Rate.Period()
		head, viewing := newHead(s.Workload.HeadSpeed, w.stream("head", ue)), w.newViewing(ue)
		// Viewers are out of step with each other, in their samples and in their segments.
		first := time.Duration(phases.Int64N(int64(period)))
		segmentEnd := time.Duration(phases.Int64N(int64(s.Content.SegmentDuration)))
		segment, shown := viewing.next(), content.Item{Video: -1}
		for due := first; due < s.Duration; due += period {
			for ; due >= segmentEnd; segmentEnd += s.Content.SegmentDuration {
				segment = viewing.next()
			}
			item := segment
			item.Row, item.Column = head.view(s.Content.Catalogue)
			if item != shown && !yield(Request{Due: due, Item: item}) {
				return
			}
			shown = item
			head.move(period)
		}
	}
}

// RungFor returns the highest rung whose bit rate fits in the available rate, or else the lowest.
func RungFor(available unit.Rate, ladder []unit.Rate) int {
	for level, needed := range ladder {
		if needed <= available {
			return level
		}
	}
	return len(ladder) - 1
}
