package reproduce

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/sweep"
)

// claim is one entry of a paper's claims.yaml. docs/papers.md describes its keys.
type claim struct {
	ID         string
	Text       string
	Paper      string
	Form       form
	Unit       string
	Target     target
	Modelled   *reading
	Measured   *reading
	Untestable string
}

// reading says where in a sweep a claim's figure is. Each combination of its lists gives one, and Pick chooses.
type reading struct {
	Sweep   string
	Field   string
	Schemes []string
	Against []string
	At      []string
	// Since holds the points whose figure that at At is compared with.
	Since []string
	Pick  string
}

// pointName is how a claim names a setting: its labels, joined by commas.
func pointName(d *sweep.Definition, at sweep.Setting) string { return strings.Join(d.Labels(at), ", ") }

func orBlank(names []string) []string {
	if len(names) == 0 {
		return []string{""}
	}
	return names
}

func (c claim) check(sweeps []experiment) error {
	if c.ID == "" || c.Text == "" || c.Paper == "" {
		return errors.New("it needs id, text and paper")
	}
	if hasReading := c.Modelled != nil || c.Measured != nil; hasReading == (c.Untestable != "") {
		return errors.New("it needs modelled or measured, or else untestable")
	} else if !hasReading {
		return nil
	}
	targets := slices.DeleteFunc([]*float64{c.Target.About, c.Target.Above, c.Target.Below},
		func(number *float64) bool { return number == nil })
	switch {
	case !slices.Contains([]form{plainValue, ratio, difference}, c.Form):
		return fmt.Errorf("unknown form %.40q; write value, ratio or difference", c.Form)
	case len(targets) != 1 || math.IsNaN(*targets[0]) || math.IsInf(*targets[0], 0):
		return errors.New("it needs a number under exactly one of about, above and below")
	case c.Target.About != nil && *c.Target.About == c.Form.neutral():
		return errors.New("about needs an effect; to claim that there is none, give a bound")
	}
	return errors.Join(c.Modelled.check(c.Form, sweeps, false), c.Measured.check(c.Form, sweeps, true))
}

func (r *reading) check(f form, sweeps []experiment, measured bool) error {
	if r == nil {
		return nil
	}
	index := slices.IndexFunc(sweeps, func(e experiment) bool { return e.Name == r.Sweep })
	if index < 0 {
		return fmt.Errorf("the sweep %.40q is not listed under sweeps", r.Sweep)
	}
	d := sweeps[index].definition
	switch several := max(len(r.Schemes), len(r.Against), len(r.At), len(r.Since)) > 1; {
	case sweeps[index].measured() != measured:
		return fmt.Errorf("%s runs on the engine %s; modelled needs model, and measured needs emu", r.Sweep, d.Engine)
	case len(r.Schemes) == 0:
		return errors.New("it names no schemes")
	case (f == plainValue) != (len(r.Against)+len(r.Since) == 0):
		return errors.New("a ratio or a difference needs against or since, and a value takes neither")
	case (several || r.Pick != "") && !slices.Contains([]string{"least", "most", "mean"}, r.Pick):
		return errors.New("pick must be least, most or mean where there are several figures")
	}
	for _, label := range slices.Concat(r.Schemes, r.Against) {
		if !slices.ContainsFunc(d.Schemes, func(s sweep.Scheme) bool { return s.Label == label }) {
			return fmt.Errorf("%s has no scheme %.40q", r.Sweep, label)
		}
	}
	for _, point := range slices.Concat(orBlank(r.At), r.Since) {
		if !slices.ContainsFunc(d.Settings(), func(at sweep.Setting) bool { return pointName(d, at) == point }) {
			return fmt.Errorf("%s has no point %.40q; its first is %q", r.Sweep, point, pointName(d, d.Settings()[0]))
		}
	}
	return result.CheckField(r.Field)
}

// sample fails if any run that the reading needs is not counted: a figure is never taken from what happens to be left.
func (r *reading) sample(f form, results *sweep.Results) (sample, error) {
	if results == nil {
		return sample{}, errors.New("not run")
	}
	var all []sample
	for _, scheme := range r.Schemes {
		for _, against := range orBlank(r.Against) {
			for _, at := range orBlank(r.At) {
				for _, since := range orBlank(r.Since) {
					one, err := r.between(f, results, scheme, against, at, since)
					if err != nil {
						return sample{}, err
					}
					all = append(all, one)
				}
			}
		}
	}
	byMean := func(a, b sample) int { return cmp.Compare(mean(a.seeds), mean(b.seeds)) }
	switch r.Pick {
	case "least":
		return slices.MinFunc(all, byMean), nil
	case "most":
		return slices.MaxFunc(all, byMean), nil
	}
	average := sample{seeds: make([]float64, len(all[0].seeds))}
	for _, one := range all {
		average.scale += one.scale / float64(len(all))
		for seed, figure := range one.seeds {
			average.seeds[seed] += figure / float64(len(all))
		}
	}
	return average, nil
}

func (r *reading) between(f form, results *sweep.Results, scheme, against, at, since string) (sample, error) {
	var a, b sample
	var errA, errB error
	switch {
	case since != "":
		a, errA = r.between(f, results, scheme, against, at, "")
		b, errB = r.between(f, results, scheme, against, since, "")
	case against != "":
		a, errA = r.values(results, scheme, at)
		b, errB = r.values(results, against, at)
	default:
		return r.values(results, scheme, at)
	}
	if err := cmp.Or(errA, errB); err != nil {
		return sample{}, err
	}
	for seed, baseline := range b.seeds {
		switch {
		case f == difference:
			a.seeds[seed], a.scale = a.seeds[seed]-baseline, b.scale
		case baseline <= 0:
			return sample{}, errors.New("the baseline is not above zero")
		default:
			a.seeds[seed], a.scale = a.seeds[seed]/baseline, 1
		}
	}
	return a, nil
}

func (r *reading) values(results *sweep.Results, scheme, at string) (values sample, err error) {
	for _, trial := range results.Trials {
		if trial.Scheme != scheme || pointName(results.Definition, trial.At) != at {
			continue
		}
		if trial.Status != sweep.Counted {
			return sample{}, fmt.Errorf("a run of %s is %s", scheme, trial.Status)
		}
		value, present := trial.Summary.Field(r.Field)
		if !present {
			return sample{}, fmt.Errorf("a run of %s has no %s", scheme, r.Field)
		}
		values.seeds = append(values.seeds, value)
	}
	values.scale = math.Abs(mean(values.seeds))
	return values, nil
}
