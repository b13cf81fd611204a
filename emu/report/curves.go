package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/sweep"
)

// SweepPlots draws each metric's means, with their intervals, against the sweep's first axis: one plot for each
// combination of the other axes' values. Metrics may name any field of a summary; without any, they are the
// definition's. A plot that no counted run has a figure for is left out.
func SweepPlots(results *sweep.Results, metrics ...sweep.Metric) ([]Plot, error) {
	if len(metrics) == 0 {
		metrics = results.Definition.Metrics
	}
	s := study{results}
	var plots []Plot
	for _, d := range s.meanPlots(metrics, s.panels()) {
		plot, err := d.render()
		if err != nil {
			return nil, err
		}
		plots = append(plots, plot)
	}
	return plots, nil
}

// panel is the settings of one plot, which differ only on the first axis.
type panel struct {
	settings []sweep.Setting
	// suffix and title tell it from the other panels.
	suffix, title string
}

func (s study) panels() []panel {
	all, axes := s.Definition.Settings(), s.Definition.Vary
	if len(axes) == 0 {
		return []panel{{settings: all}}
	}
	panels := make([]panel, len(all)/len(axes[0].Values))
	for i, at := range all {
		p := &panels[i%len(panels)]
		p.settings = append(p.settings, at)
		if len(panels) > 1 {
			p.suffix = fmt.Sprintf("-%d", i%len(panels)+1)
		}
		if len(axes) > 1 {
			p.title = ", at " + s.describe(at, 1)
		}
	}
	return panels
}

var unfitForFiles = regexp.MustCompile(`[^a-zA-Z0-9_]+`)

func fileName(m sweep.Metric) string {
	return fmt.Sprintf("%.100s", unfitForFiles.ReplaceAllString(m.Field, "-"))
}

func (s study) meanPlots(metrics []sweep.Metric, panels []panel) (drawings []*drawing) {
	taken := map[string]bool{}
	for _, metric := range metrics {
		m := s.measure(metric)
		for _, p := range panels {
			f := s.figure(m.Title+p.title, m, p)
			mean := func(scheme string, at sweep.Setting) (sweep.Estimate, bool) { return s.Mean(scheme, at, m.Field) }
			if !s.drawEstimates(f, p, m, m.heading(), mean) {
				continue
			}
			name := fileName(metric) + p.suffix
			for taken[name] {
				name += "_"
			}
			taken[name] = true
			drawings = append(drawings, &drawing{Name: name, Figure: f, Caption: m.direction()})
		}
	}
	return drawings
}

// differencePlot is nil if no scheme shares a counted seed with the baseline.
func (s study) differencePlot(m measure, p panel) *drawing {
	baseline := s.Definition.Baseline
	f := s.figure(fmt.Sprintf("%s: paired difference from %s%s", m.Title, baseline, p.title), m, p)
	if len(s.Definition.Vary) == 0 {
		f.Verticals(baseline, chart.Limit, 0)
	} else {
		f.Horizontal(baseline, chart.Limit, 0)
	}
	drawn := s.drawEstimates(f, p, m, withUnit("Difference", m.differenceUnit()),
		func(scheme string, at sweep.Setting) (sweep.Estimate, bool) {
			difference, present := s.Difference(scheme, baseline, at, m.Field)
			return difference, present && scheme != baseline
		})
	if !drawn {
		return nil
	}
	return &drawing{Name: "difference." + fileName(m.Metric) + p.suffix, Figure: f,
		Caption: m.direction() + " Where an interval crosses the dashed line, the difference is not shown to be real."}
}

// figure starts a plot with the stamp of the runs behind it.
func (s study) figure(title string, m measure, p panel) *chart.Figure {
	trials := slices.DeleteFunc(slices.Clone(s.Trials), func(t sweep.Trial) bool {
		return len(t.At) > 1 && !slices.Equal(t.At[1:], p.settings[0][1:])
	})
	all := totalOf(trials)
	f := &chart.Figure{Title: title, Stamp: s.basis(trials).String()}
	if strings.HasPrefix(m.Field, "score.") || strings.HasPrefix(m.Field, "scheme_figures.") || m.Field == "player.qoe" {
		f.Stamp += " This figure is computed by a formula."
	}
	if seeds := s.Definition.Seeds.Count; seeds > 1 {
		f.Stamp += fmt.Sprintf(" Means of %s with 95%% confidence intervals.", plural(seeds, "seed"))
	} else {
		f.Stamp += " One seed, so no intervals."
	}
	f.Stamp += fmt.Sprintf(" Sweep %s.", s.Definition.Name)
	if all.runs[sweep.Counted] < len(trials) {
		f.Warning = fmt.Sprintf("Left out, of %s: %s. ", plural(len(trials), "run"), all.leftOut())
	}
	if m.ofCompleted() && all.failed+all.cancelled > 0 {
		f.Warning += fmt.Sprintf("Completed requests only: %s.", all.lost())
	}
	return f
}

type estimator func(scheme string, at sweep.Setting) (sweep.Estimate, bool)

// drawEstimates reports whether there was any to draw.
func (s study) drawEstimates(f *chart.Figure, p panel, m measure, label string, of estimator) (drawn bool) {
	values, settings := &f.Y, slices.Clone(p.settings)
	schemes := s.Definition.Schemes
	// place gives the point of a value of the nth scheme.
	var place func(n int, at sweep.Setting, value float64) chart.Point
	var axis sweep.Axis
	if len(s.Definition.Vary) > 0 {
		axis = s.Definition.Vary[0]
	}
	numbered := len(axis.Values) > 1 && axis.Values[0].Number != nil
	switch {
	case axis.Values == nil:
		values = &f.X
		place = func(_ int, _ sweep.Setting, value float64) chart.Point {
			return chart.Point{X: value, Y: float64(len(f.Y.Names))}
		}
	case numbered:
		x := func(at sweep.Setting) float64 { return *axis.Values[at[0]].Number }
		slices.SortStableFunc(settings, func(a, b sweep.Setting) int { return cmp.Compare(x(a), x(b)) })
		first, last := x(settings[0]), x(settings[len(settings)-1])
		f.X = chart.Axis{Label: withUnit(cmp.Or(axis.Title, axis.Name), axis.Unit), Log: first > 0 && last >= 20*first}
		f.X.Include(first, last)
		if f.X.Log {
			f.X.Label += ", log scale"
		}
		place = func(_ int, at sweep.Setting, value float64) chart.Point { return chart.Point{X: x(at), Y: value} }
	default:
		f.X.Label = cmp.Or(axis.Title, axis.Name)
		for _, value := range axis.Values {
			f.X.Names = append(f.X.Names, value.Label)
		}
		place = func(n int, at sweep.Setting, value float64) chart.Point {
			return chart.Point{X: float64(at[0]) + 0.6*((float64(n)+0.5)/float64(len(schemes))-0.5), Y: value}
		}
	}
	values.Label = label
	for n, scheme := range schemes {
		style, points := chart.Series(n), make([]*chart.Point, len(settings))
		var present []chart.Point
		for i, at := range settings {
			estimate, found := of(scheme.Label, at)
			if !found {
				continue
			}
			if interval := estimate.Interval; interval != nil {
				f.Whisker(style, place(n, at, m.scale*interval.Low), place(n, at, m.scale*interval.High))
			}
			points[i] = new(place(n, at, m.scale*estimate.Mean))
			present = append(present, *points[i])
		}
		switch {
		case present == nil:
			continue
		case axis.Values == nil:
			f.Dots("", style, present...)
			f.Y.Names = append(f.Y.Names, scheme.Label)
		case numbered:
			f.Curve(scheme.Label, style, points)
		default:
			f.Dots(scheme.Label, style, present...)
		}
		drawn = true
	}
	return drawn
}
