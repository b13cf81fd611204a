package sweep

import (
	"slices"

	"github.com/vremu/vremu/emu/result"
)

// Results is what a sweep's folder holds. Schemes go by their labels, and fields are dotted paths into a summary:
// any of them, not only the definition's metrics. A figure with no run behind it is reported as absent.
type Results struct {
	// Definition has its defaults filled in.
	Definition *Definition
	// Trials holds every run of the grid, made or not, by number.
	Trials []Trial
	// Points go setting by setting, and within each, scheme by scheme.
	Points []Point
}

// Trial is one run: a scheme at a setting with a seed.
type Trial struct {
	Number int // from 1
	Scheme string
	At     Setting
	Seed   uint64
	// Folder is the run's own, relative to the sweep's.
	Folder string
	Status Status
	// Reason says why a run is not counted.
	Reason string
	// Summary is nil for a run that failed or is pending.
	Summary *result.Summary
}

// Status is what became of a run.
type Status string

// Only a counted run enters means and comparisons. Resuming makes the partial, failed and pending ones.
const (
	Counted Status = "counted"
	Invalid Status = "invalid" // the audit found that the host shaped it
	Partial Status = "partial"
	Failed  Status = "failed"
	Pending Status = "pending"
)

// Point is a scheme at a setting.
type Point struct {
	Scheme string
	At     Setting
	// Means has, by field, each of the definition's metrics that some counted run has.
	Means map[string]Estimate
}

// LeftOut returns the runs that are not counted.
func (r *Results) LeftOut() []Trial {
	return slices.DeleteFunc(slices.Clone(r.Trials), func(t Trial) bool { return t.Status == Counted })
}

// Mean returns a field's mean over the counted runs of a point, with Student's interval.
func (r *Results) Mean(scheme string, at Setting, field string) (Estimate, bool) {
	values, _ := r.paired(scheme, scheme, at, field)
	return meanOf(values)
}

// Difference returns the mean of a - b over the seeds at which both have the field, with Student's interval.
func (r *Results) Difference(a, b string, at Setting, field string) (Estimate, bool) {
	return differenceOf(r.paired(a, b, at, field))
}

// Ratio returns a's mean over b's, on the seeds at which both have the field, with Fieller's paired interval.
// It is absent if b's mean is zero, and has no interval if b's mean might be.
func (r *Results) Ratio(a, b string, at Setting, field string) (Estimate, bool) {
	return ratioOf(r.paired(a, b, at, field))
}

func (r *Results) paired(a, b string, at Setting, field string) (ofA, ofB []float64) {
	firstA, firstB := r.pointIndex(a, at), r.pointIndex(b, at)
	if firstA < 0 || firstB < 0 {
		return nil, nil
	}
	for seed := range slices.Chunk(r.Trials, len(r.Trials)/r.Definition.Seeds.Count) {
		x, hasX := seed[firstA].counted(field)
		if y, hasY := seed[firstB].counted(field); hasX && hasY {
			ofA, ofB = append(ofA, x), append(ofB, y)
		}
	}
	return ofA, ofB
}

// pointIndex returns the place of a point among the trials of one seed, or -1.
func (r *Results) pointIndex(scheme string, at Setting) int {
	d, setting := r.Definition, 0
	index := slices.IndexFunc(d.Schemes, func(s Scheme) bool { return s.Label == scheme })
	if index < 0 || len(at) != len(d.Vary) {
		return -1
	}
	for axis, value := range at {
		if value < 0 || value >= len(d.Vary[axis].Values) {
			return -1
		}
		setting = setting*len(d.Vary[axis].Values) + value
	}
	return setting*len(d.Schemes) + index
}

func (t *Trial) counted(field string) (float64, bool) {
	if t.Status != Counted {
		return 0, false
	}
	return t.Summary.Field(field)
}

func newResults(d *Definition, trials []Trial) *Results {
	r := &Results{Definition: d, Trials: trials}
	for _, trial := range trials[:len(trials)/d.Seeds.Count] {
		point := Point{Scheme: trial.Scheme, At: trial.At, Means: map[string]Estimate{}}
		for _, metric := range d.Metrics {
			if mean, present := r.Mean(point.Scheme, point.At, metric.Field); present {
				point.Means[metric.Field] = mean
			}
		}
		r.Points = append(r.Points, point)
	}
	return r
}
