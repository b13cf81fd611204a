package head

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
)

const (
	// maxSamples bounds a trace's memory at about 640 MB.
	maxSamples = 10_000_000
	// A viewing outside these lengths has its time in another unit than was thought.
	minLength = time.Millisecond
	maxLength = 7 * 24 * time.Hour
	// maxAstray is the share of a viewing's samples that may be out of order. More is no glitch of the clock.
	maxAstray = 0.05
	// fewAstray may be out of order in a viewing of any length, as long as they are under half of it.
	fewAstray = 5
)

// recording is the samples of one file, as it lists them.
type recording struct {
	path     string
	viewings []*viewing
	byLabel  map[string]*viewing
	room     int
	warn     func(string)
}

type viewing struct {
	label     string // empty in a file of one viewer
	samples   []sample
	firstLine int
	backLine  int // where time first goes back
}

func (r *recording) add(label string, line int, s sample) error {
	r.room--
	if r.room < 0 {
		return &textfile.Error{
			File: r.path, Line: line, Cause: fmt.Sprintf("the trace has more than %d samples", maxSamples),
			Fix: "use fewer viewers",
		}
	}
	v := r.byLabel[label]
	if v == nil {
		if r.byLabel == nil {
			r.byLabel = map[string]*viewing{}
		}
		v = &viewing{label: label, firstLine: line}
		r.byLabel[label], r.viewings = v, append(r.viewings, v)
	} else if v.backLine == 0 && s.seconds < v.samples[len(v.samples)-1].seconds {
		v.backLine = line
	}
	v.samples = append(v.samples, s)
	return nil
}

// inOrder leaves out the fewest samples that put the rest in order, and counts them. Of samples with one time it keeps
// the first. Time and position then count from the first sample.
func (v *viewing) inOrder(path string) (samples []sample, astray int, err error) {
	samples = v.samples
	if v.backLine > 0 {
		samples = longestOrderedRun(samples)
	}
	astray = len(v.samples) - len(samples)
	if astray > fewAstray && float64(astray) > maxAstray*float64(len(v.samples)) || astray >= len(samples) {
		return nil, 0, &textfile.Error{
			File: path, Line: v.backLine,
			Cause: fmt.Sprintf("time goes back here, and %d of %d samples are out of order", astray, len(v.samples)),
			Fix:   "sort the rows by time, or if they are of several viewers, map a viewer column",
		}
	}
	origin := samples[0]
	for i := range samples {
		samples[i].seconds -= origin.seconds
		for axis, offset := range origin.position {
			samples[i].position[axis] -= offset
		}
	}
	samples = slices.CompactFunc(samples, func(a, b sample) bool { return a.seconds == b.seconds })
	fault := &textfile.Error{File: path, Line: v.firstLine}
	subject := "the viewing that starts here"
	if v.label != "" {
		subject = fmt.Sprintf("viewer %.40q", v.label)
	}
	switch length := samples[len(samples)-1].seconds; {
	case len(samples) == 1:
		fault.Cause, fault.Fix = subject+" has only one time", "it needs at least two"
	case length < minLength.Seconds() || length > maxLength.Seconds():
		fault.Cause = fmt.Sprintf("%s lasts %.4g s, outside 1 ms to 7 days", subject, length)
		fault.Fix = "check the unit of its time"
	default:
		return samples, astray, nil
	}
	return nil, 0, fault
}

// longestOrderedRun returns the longest subsequence whose time never falls, by patience sorting.
func longestOrderedRun(samples []sample) []sample {
	var ends []int // of the best run of each length
	previous := make([]int, len(samples))
	for i, s := range samples {
		length := sort.Search(len(ends), func(j int) bool { return samples[ends[j]].seconds > s.seconds })
		if length > 0 {
			previous[i] = ends[length-1]
		}
		if length == len(ends) {
			ends = append(ends, i)
		}
		ends[length] = i
	}
	run := make([]sample, len(ends))
	for at, i := len(run)-1, ends[len(ends)-1]; at >= 0; at, i = at-1, previous[i] {
		run[at] = samples[i]
	}
	return run
}
