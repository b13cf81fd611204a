package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/sweep"
)

// finding is what the paired runs of two schemes show.
type finding string

const (
	better     finding = "better"
	worse      finding = "worse"
	unclear    finding = "within the interval"
	identical  finding = "identical"
	noInterval finding = "one pair, so no interval"
	noPairs    finding = "no pairs"
)

// compare judges a against b.
func (s study) compare(a, b string, at sweep.Setting, m measure) finding {
	difference, present := s.Difference(a, b, at, m.Field)
	switch interval := difference.Interval; {
	case !present:
		return noPairs
	case interval == nil:
		return noInterval
	case interval.Low == 0 && interval.High == 0:
		return identical
	case interval.Low <= 0 && interval.High >= 0:
		return unclear
	case (interval.Low > 0) == (m.Better == sweep.Higher):
		return better
	}
	return worse
}

type standing struct {
	scheme string
	mean   sweep.Estimate
	// rank is 1 plus the number of schemes that are shown to be better, or 0 for a scheme with no figure.
	rank int
}

// standings orders the schemes by their means, best first.
func (s study) standings(at sweep.Setting, m measure) []standing {
	var ranked, absent []standing
	for _, scheme := range s.Definition.Schemes {
		if mean, present := s.Mean(scheme.Label, at, m.Field); present {
			ranked = append(ranked, standing{scheme.Label, mean, 1})
		} else {
			absent = append(absent, standing{scheme: scheme.Label})
		}
	}
	slices.SortStableFunc(ranked, func(a, b standing) int {
		if m.Better == sweep.Higher {
			a, b = b, a
		}
		return cmp.Compare(a.mean.Mean, b.mean.Mean)
	})
	for i := range ranked {
		for _, other := range ranked {
			if s.compare(other.scheme, ranked[i].scheme, at, m) == better {
				ranked[i].rank++
			}
		}
	}
	return append(ranked, absent...)
}

// leader returns the scheme that is shown to be better than every other, if there is one.
func (s study) leader(at sweep.Setting, m measure) (string, bool) {
	order := s.standings(at, m)
	return order[0].scheme, !slices.ContainsFunc(order[1:], func(other standing) bool {
		return s.compare(order[0].scheme, other.scheme, at, m) != better
	})
}

// rankable returns the metrics that have a good direction and some figure. The first is the one that the page leads with.
func (s study) rankable() (measures []measure) {
	for _, metric := range s.Definition.Metrics {
		if metric.Better != "" && len(s.Definition.Schemes) > 1 && slices.ContainsFunc(s.Points, func(p sweep.Point) bool {
			_, present := p.Means[metric.Field]
			return present
		}) {
			measures = append(measures, s.measure(metric))
		}
	}
	return measures
}

// leadership says in a sentence who leads.
func (s study) leadership(m measure) string {
	settings, leads, open := s.Definition.Settings(), map[string]int{}, 0
	for _, at := range settings {
		if scheme, found := s.leader(at, m); found {
			leads[scheme]++
		} else {
			open++
		}
	}
	var parts []string
	for _, scheme := range s.Definition.Schemes {
		switch n := leads[scheme.Label]; {
		case n == 1 && len(settings) == 1:
			return scheme.Label + " leads"
		case n == len(settings):
			return fmt.Sprintf("%s leads at all %d settings", scheme.Label, n)
		case n > 0:
			parts = append(parts, fmt.Sprintf("%s leads at %d of %d settings", scheme.Label, n, len(settings)))
		}
	}
	if parts == nil {
		return "no clear leader"
	} else if open > 0 {
		parts = append(parts, fmt.Sprintf("no clear leader at %d", open))
	}
	return strings.Join(parts, "; ")
}

func (s study) rankingTable(m measure) table {
	baseline, varied := s.Definition.Baseline, len(s.Definition.Vary) > 0
	t := table{
		Title: fmt.Sprintf("%s: %s", m.Title, s.leadership(m)), Words: 2, Note: m.direction(),
		Header: []string{"Rank", "Scheme", m.heading(), "Runs", "Against the next", "Against " + baseline, "Failed or cancelled"},
	}
	if unit := m.differenceUnit(); unit != "" {
		t.Note += " Differences are in " + unit + "."
	}
	if varied {
		t.Header, t.Words = append([]string{s.axisTitles()}, t.Header...), 3
	}
	byPoint := map[string][]sweep.Trial{}
	for _, trial := range s.Trials {
		key := fmt.Sprint(trial.At, trial.Scheme)
		byPoint[key] = append(byPoint[key], trial)
	}
	for _, at := range s.Definition.Settings() {
		order := s.standings(at, m)
		against := func(a, b string) string {
			found := s.compare(a, b, at, m)
			if found == identical || found == noPairs {
				return string(found)
			}
			return fmt.Sprintf("%s: %s", m.signed(s.Difference(a, b, at, m.Field)), found)
		}
		for i, place := range order {
			rank, next, fromBaseline := count(place.rank), "", ""
			if place.rank == 0 {
				rank = missing
			} else if slices.ContainsFunc(order, func(o standing) bool { return o.rank == place.rank && o.scheme != place.scheme }) {
				rank += "="
			}
			if i+1 < len(order) {
				next = against(place.scheme, order[i+1].scheme)
			}
			if place.scheme != baseline {
				fromBaseline = against(place.scheme, baseline)
			}
			sum := totalOf(byPoint[fmt.Sprint(at, place.scheme)])
			row := []string{
				rank, place.scheme, m.text(place.mean, place.rank > 0), count(place.mean.N), next, fromBaseline,
				percent(shareOf(sum.failed+sum.cancelled, sum.issued)),
			}
			if varied && i == 0 {
				row = append([]string{strings.Join(s.Definition.Labels(at), ", ")}, row...)
			} else if varied {
				row = append([]string{""}, row...)
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}
