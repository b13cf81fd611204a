package report

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/sweep"
	"github.com/vremu/vremu/linkmodel/unit"
)

// maxPanels bounds the plots that the page has of each metric.
const maxPanels = 12

// study is a saved sweep.
type study struct{ *sweep.Results }

func sweepPage(results *sweep.Results) *page {
	s, d := study{results}, results.Definition
	p := &page{
		Kind: "sweep", Title: d.Name, Description: d.Description, Banners: s.banners(),
		Subtitle: fmt.Sprintf("Scenario %s · %s × %s × %s", d.Scenario,
			plural(len(d.Schemes), "scheme"), plural(len(d.Settings()), "setting"), plural(d.Seeds.Count, "seed")),
		Cards: []card{s.budgetCard(), s.auditCard(), s.basis(s.Trials).card()},
	}
	panels := s.panels()
	curves := section{ID: "curves", Title: "Results"}
	if len(panels) > maxPanels {
		curves.Notes = []string{fmt.Sprintf("These plots cover the first %d of %s combinations of the other settings; %s has them all.",
			maxPanels, count(len(panels)), sweep.MeansFile)}
		panels = panels[:maxPanels]
	}
	curves.addPlots(s.meanPlots(d.Metrics, panels)...)
	curves.addTable(s.meansTable(), sweep.MeansFile)
	for _, metric := range d.Metrics {
		if !slices.ContainsFunc(s.Points, func(p sweep.Point) bool { return p.Means[metric.Field].N > 0 }) {
			curves.Notes = append(curves.Notes, fmt.Sprintf("No counted run has a figure for %s.", metric.Field))
		}
	}
	p.add(curves, s.rankingSection(panels), s.leftOutSection(), s.methodSection())
	return p
}

// total sums up some runs. Requests are those of the counted ones.
type total struct {
	runs                      map[sweep.Status]int
	issued, failed, cancelled int
}

func totalOf(trials []sweep.Trial) total {
	t := total{runs: map[sweep.Status]int{}}
	for _, trial := range trials {
		t.runs[trial.Status]++
		if trial.Status == sweep.Counted {
			requests := trial.Summary.Requests
			t.issued, t.failed, t.cancelled = t.issued+requests.Issued, t.failed+requests.Failed, t.cancelled+requests.Cancelled
		}
	}
	return t
}

func (t total) leftOut() string {
	var parts []string
	for _, status := range []sweep.Status{sweep.Invalid, sweep.Partial, sweep.Failed, sweep.Pending} {
		if n := t.runs[status]; n > 0 {
			parts = append(parts, count(n)+" "+strings.ToUpper(string(status)))
		}
	}
	return strings.Join(parts, ", ")
}

func (t total) lost() string {
	return fmt.Sprintf("%s failed and %s cancelled of %s", count(t.failed), count(t.cancelled), count(t.issued))
}

func shareOf(part, whole int) *unit.Fraction {
	if whole == 0 {
		return nil
	}
	return new(unit.Fraction(part) / unit.Fraction(whole))
}

// distinct returns, in order, the different values that the summaries of some runs give.
func distinct(trials []sweep.Trial, of func(*result.Summary) []string) []string {
	seen := map[string]bool{}
	for _, trial := range trials {
		if trial.Summary != nil {
			for _, value := range of(trial.Summary) {
				seen[value] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// basis is that of the runs themselves, since an axis or a scheme may set the engine.
func (s study) basis(trials []sweep.Trial) basis {
	engines := distinct(trials, func(r *result.Summary) []string { return []string{r.Engine} })
	b := basisOf(strings.Join(engines, "+"), distinct(trials, func(r *result.Summary) []string { return r.Basis }))
	b.mixed, b.unknown = len(engines) > 1, len(engines) == 0
	return b
}

// describe names a setting by its axes, from the given one on.
func (s study) describe(at sweep.Setting, from int) string {
	var parts []string
	for i, axis := range s.Definition.Vary[from:] {
		parts = append(parts, cmp.Or(axis.Title, axis.Name)+" = "+axis.Values[at[from+i]].Label)
	}
	return strings.Join(parts, ", ")
}

func (s study) axisTitles() string {
	var titles []string
	for _, axis := range s.Definition.Vary {
		titles = append(titles, cmp.Or(axis.Title, axis.Name))
	}
	return strings.Join(titles, ", ")
}

func (s study) banners() (banners []card) {
	all := totalOf(s.Trials)
	if n := all.runs[sweep.Invalid]; n > 0 {
		invalid := slices.DeleteFunc(s.LeftOut(), func(t sweep.Trial) bool { return t.Status != sweep.Invalid })
		banners = append(banners, card{
			Headline: fmt.Sprintf("INVALID: %s of %s", count(n), plural(len(s.Trials), "run")), Tone: bad,
			Lines: []string{"The host shaped them, so they are left out of every figure, and listed below. The first: " + invalid[0].Reason},
		})
	}
	if n := len(s.Trials) - all.runs[sweep.Counted] - all.runs[sweep.Invalid]; n > 0 {
		banners = append(banners, card{
			Headline: fmt.Sprintf("PARTIAL: %s of %s not finished", count(n), plural(len(s.Trials), "run")), Tone: caution,
			Lines: []string{"They are left out of every figure, and listed below. Run the sweep again to resume it."},
		})
	}
	return append(banners, warningBanners(s.Warnings())...)
}

func (s study) budgetCard() card {
	budget := "their run's budget"
	if budgets := distinct(s.Trials, func(r *result.Summary) []string { return []string{fmt.Sprint(r.Budget)} }); len(budgets) == 1 {
		budget = "the " + budgets[0] + " ms budget"
	}
	c := card{Label: "Verdict", Headline: "Requests that met " + budget}
	if measures := s.rankable(); len(measures) > 0 {
		c.Lines, c.Headline = []string{c.Headline + ":"}, measures[0].Title+": "+s.leadership(measures[0])
	}
	settings := s.Definition.Settings()
	for _, scheme := range s.Definition.Schemes {
		var shares []unit.Fraction
		for _, at := range settings {
			if mean, present := s.Mean(scheme.Label, at, "within_budget"); present {
				shares = append(shares, unit.Fraction(mean.Mean))
			}
		}
		if shares == nil {
			c.Items = append(c.Items, fmt.Sprintf("%s: %s, as no counted run issued a request", scheme.Label, missing))
			continue
		}
		span := percent(new(slices.Min(shares)))
		if greatest := percent(new(slices.Max(shares))); greatest != span {
			span += " to " + greatest + " by setting"
		}
		own := slices.DeleteFunc(slices.Clone(s.Trials), func(t sweep.Trial) bool { return t.Scheme != scheme.Label })
		c.Items = append(c.Items, fmt.Sprintf("%s: %s; %s", scheme.Label, span, totalOf(own).lost()))
	}
	return c
}

func (s study) auditCard() card {
	all := totalOf(s.Trials)
	counted := all.runs[sweep.Counted]
	c := card{Label: "Fidelity", Headline: fmt.Sprintf("%s of %s valid", count(counted), plural(len(s.Trials), "run"))}
	switch {
	case counted < len(s.Trials):
		c.Tone, c.Lines = caution, []string{"Left out: " + all.leftOut() + "."}
	case s.basis(s.Trials).modelled:
		c.Lines = []string{alwaysValid}
	default:
		c.Tone, c.Lines = good, []string{"The scenario, not the host, shaped each of them."}
	}
	return c
}

func (s study) meansTable() table {
	t := table{Title: "Means, with 95% confidence intervals", Folded: true, Words: 1, Header: []string{"Scheme"}}
	if len(s.Definition.Vary) > 0 {
		t.Header, t.Words = []string{s.axisTitles(), "Scheme"}, 2
	}
	for _, point := range s.Points {
		row := []string{strings.Join(s.Definition.Labels(point.At), ", "), point.Scheme}
		t.Rows = append(t.Rows, row[2-t.Words:])
	}
	for _, metric := range s.Definition.Metrics {
		m := s.measure(metric)
		t.Header = append(t.Header, m.heading())
		for i, point := range s.Points {
			mean, present := point.Means[m.Field]
			t.Rows[i] = append(t.Rows[i], m.text(mean, present))
		}
	}
	return t
}

func (s study) rankingSection(panels []panel) section {
	ranking := section{ID: "ranking", Title: "Ranking"}
	for i, m := range s.rankable() {
		t := s.rankingTable(m)
		t.Folded = i > 0
		ranking.addTable(t, sweep.MeansFile)
		ranking.Notes = []string{"Schemes get identical requests, so differences are paired by seed; ± is the 95% confidence " +
			"interval. One scheme is better than another only if the interval of their difference leaves out zero. " +
			"A rank is 1 plus the number of better schemes, and = marks a shared one. " +
			"Intervals are not corrected for the number of comparisons."}
		for _, p := range panels {
			if i < 2 {
				ranking.addPlots(s.differencePlot(m, p))
			}
		}
	}
	return ranking
}

func (s study) leftOutSection() section {
	left := section{ID: "left-out", Title: "Runs left out"}
	t := table{Words: 5, Header: []string{"Folder", "Run", "Seed", "Status", "Why"}}
	for _, trial := range s.LeftOut() {
		t.Rows = append(t.Rows, []string{
			trial.Folder, s.Definition.Describe(trial.Scheme, trial.At), fmt.Sprint(trial.Seed), string(trial.Status), trial.Reason,
		})
	}
	left.addTable(t, sweep.RunsFile)
	return left
}

func (s study) methodSection() section {
	d := s.Definition
	method := section{ID: "method", Title: "Method"}
	// Lines that differ only in their numbers, such as counts of handovers, are given once.
	seen := map[string]bool{}
	for _, line := range distinct(s.Trials, func(r *result.Summary) []string { return slices.Concat(r.Basis, r.Notes) }) {
		shape := digits.ReplaceAllString(line, "")
		if !seen[shape] {
			method.Items = append(method.Items, line)
		} else if last := &method.Items[len(method.Items)-1]; digits.ReplaceAllString(*last, "") == shape {
			*last += " (in one run; the numbers differ in others)"
		}
		seen[shape] = true
	}
	add := func(label string, values ...string) {
		if len(values) > 0 {
			method.Items = append(method.Items, label+": "+strings.Join(values, "; "))
		}
	}
	add("seeds", fmt.Sprintf("%d, from %d", d.Seeds.Count, d.Seeds.First))
	add("set for every run", d.Set...)
	for _, scheme := range d.Schemes {
		if scheme.Label != scheme.Name || len(scheme.Set) > 0 {
			add(scheme.Label, append([]string{"scheme " + scheme.Name}, scheme.Set...)...)
		}
	}
	add("hosts", distinct(s.Trials, func(r *result.Summary) []string { return []string{describeHost(r.Host)} })...)
	add("vremu", distinct(s.Trials, func(r *result.Summary) []string { return []string{r.Version} })...)
	return method
}

var digits = regexp.MustCompile(`[0-9]+`)
