package workload

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/vremu/vremu/nodes/content"
)

// viewing is a viewer's Markov chain: on to the next segment, or off to the start of a video drawn by popularity.
type viewing struct {
	workload     *Workload
	steps, rungs *rand.Rand
	current      content.Item
	begun        bool
}

func (w *Workload) newViewing(ue string) *viewing {
	return &viewing{workload: w, steps: w.stream("segments", ue), rungs: w.stream("rungs", ue)}
}

func (v *viewing) next() content.Item {
	s := v.workload.scenario
	if v.begun && v.current.Segment+1 < s.Content.Segments && v.steps.Float64() < float64(s.Workload.Continue) {
		v.current.Segment++
		return v.current
	}
	v.begun = true
	v.current = content.Item{Video: v.workload.videos.draw(v.steps)}
	if s.Content.Kind.Has(content.Transcoding) {
		v.current.Level = v.rungs.IntN(len(s.Content.Levels))
	}
	return v.current
}

// nextView draws a view, or steps along the row. Metropolis's rule leaves each view its long-run share.
func (v *Viewer) nextView() int {
	s, views := v.workload.scenario, v.workload.views
	if s.Workload.ViewWalk == 0 || v.view < 0 || v.views.Float64() >= float64(s.Workload.ViewWalk) {
		v.view = views.draw(v.views)
		return v.view
	}
	columns := s.Content.Columns
	column := v.view%columns + 2*v.views.IntN(2) - 1
	if s.Content.Wrap {
		column = (column + columns) % columns
	}
	next := v.view/columns*columns + column
	if column >= 0 && column < columns && v.views.Float64()*views.share(v.view) < views.share(next) {
		v.view = next
	}
	return v.view
}

// zipf is the cumulative weight of each rank. The standard library's Zipf needs a skew above 1.
type zipf []float64

func newZipf(count int, skew float64) zipf {
	cumulative, sum := make(zipf, count), 0.0
	for rank := range cumulative {
		sum += math.Pow(float64(rank+1), -skew)
		cumulative[rank] = sum
	}
	return cumulative
}

// draw returns a rank, 0 being the most popular.
func (z zipf) draw(source *rand.Rand) int {
	return sort.SearchFloat64s(z, source.Float64()*z[len(z)-1])
}
