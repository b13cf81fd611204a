package report

import (
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg/draw"

	"github.com/vremu/vremu/emu/report/internal/chart"
)

const mtpAxis = "MTP (ms, log scale)"

func (r *run) distributionPlot() *drawing {
	if r.digest == nil {
		return nil
	}
	f := r.figure("Distribution of MTP, by outcome")
	f.X, f.Y = chart.Axis{Label: mtpAxis, Log: true}, chart.Axis{Label: "Requests within that time (%)"}
	f.Y.Include(0, 100)
	f.Line("all issued ("+count(r.Requests.Issued)+")", chart.Style{Colour: chart.Black, Width: 2.2},
		r.digest.cumulative(&r.digest.all, r.Requests.Issued)...)
	for _, g := range r.outcomes() {
		h := r.digest.outcomes[g.outcome]
		f.Line(fmt.Sprintf("%s (%s)", g.label, count(h.count)), g.style, r.digest.cumulative(h, h.count)...)
	}
	f.Verticals(r.budgetLabel(), chart.Limit, float64(r.Budget))
	return &drawing{Name: "mtp-distribution", Figure: f, Caption: "Each outcome is a share of its own requests. " +
		"The black curve is a share of all that were issued, so failed and cancelled requests keep it below 100%."}
}

// cumulative returns the steps of a distribution, in per cent of a total.
func (d *digest) cumulative(h *histogram, total int) (points []chart.Point) {
	seen := 0
	for _, bin := range slices.Sorted(maps.Keys(h.bins)) {
		for _, seen = range []int{seen, seen + h.bins[bin]} {
			points = append(points, chart.Point{X: d.top(bin), Y: 100 * float64(seen) / float64(total)})
		}
	}
	return points
}

// completedFigure starts a plot that has no place for the requests that did not complete, and so says how many they were.
func (r *run) completedFigure(title string) *chart.Figure {
	f, counts := r.figure(title), r.Requests
	if counts.Completed < counts.Issued {
		lost := total{issued: counts.Issued, failed: counts.Failed, cancelled: counts.Cancelled}.lost()
		f.Warning += " Completed requests only: " + lost + "."
	}
	return f
}

func (r *run) percentilesPlot() *drawing {
	f := r.completedFigure("Percentiles of MTP, by outcome")
	f.X = chart.Axis{Label: mtpAxis, Log: true}
	var marks [3][]chart.Point
	for _, g := range r.outcomesAndAll() {
		if g.MTP == nil {
			continue
		}
		row := float64(len(f.Y.Names))
		at := func(mtp float64) chart.Point { return chart.Point{X: max(mtp, leastMTP), Y: row} }
		f.Y.Names = append(f.Y.Names, g.label)
		f.Whisker(chart.Guide, at(float64(g.MTP.Min)), at(float64(g.MTP.Max)))
		for i, mtp := range []float64{float64(g.MTP.P50), float64(g.MTP.P95), float64(g.MTP.P99)} {
			marks[i] = append(marks[i], at(mtp))
		}
	}
	for i, label := range []string{"p50", "p95", "p99"} {
		f.Dots(label, chart.Series(i), marks[i]...)
	}
	f.Verticals(r.budgetLabel(), chart.Limit, float64(r.Budget))
	return &drawing{Name: "mtp-percentiles", Figure: f,
		Caption: "Completed requests. Whiskers run from the least MTP to the greatest."}
}

var stageColours = []color.RGBA{
	chart.Sky, chart.Yellow, chart.Blue, chart.Purple, chart.Vermillion, chart.Green, chart.Orange, chart.Grey,
}

func (r *run) stagesPlot() *drawing {
	f := r.completedFigure("Where the time goes")
	f.X = chart.Axis{Label: "Mean time of completed requests (ms)", Tight: true}
	f.X.Include(0, 1.05*float64(r.Budget))
	for i, label := range stageLabels {
		f.Swatch(fmt.Sprintf("%d %s", i+1, label), chart.Style{Colour: stageColours[i]})
	}
	groups := slices.DeleteFunc(r.outcomesAndAll(), func(g group) bool { return g.Stages == nil })
	for row, g := range groups {
		total := 0.0
		for i, stage := range g.Stages.Values() {
			f.Bar(chart.Style{Colour: stageColours[i]}, row, total, total+float64(stage), strconv.Itoa(i+1))
			total += float64(stage)
		}
		f.Y.Names = append(f.Y.Names, fmt.Sprintf("%s, %s ms", g.label, number(total)))
	}
	f.Verticals(r.budgetLabel(), chart.Limit, float64(r.Budget))
	return &drawing{Name: "stages", Figure: f, Wide: true,
		Caption: "The stages, in the order that a request meets them, add up to its MTP."}
}

// Beyond so many, events or handovers are marked along the top, since lines would hide the data.
const maxRules = 25

// timeFigure starts a plot over the run, with its events and handovers.
func (r *run) timeFigure(title string, y chart.Axis) *chart.Figure {
	f := r.figure(title)
	f.X, f.Y = chart.Axis{Label: "Time when the pose was due (s)", Tight: true}, y
	f.X.Include(0, r.Seconds)
	var events, handovers []float64
	for _, event := range r.Events {
		events = append(events, float64(event.At)/1000)
	}
	for _, handover := range r.Handovers {
		handovers = append(handovers, float64(handover.At)/1000)
	}
	mark := func(noun string, style chart.Style, times []float64) {
		// The wait for the last requests lies beyond the plot.
		times = slices.DeleteFunc(times, func(at float64) bool { return at > r.Seconds })
		if label := plural(len(times), noun); len(times) > maxRules {
			f.Rug(label, style.Sized(1.6), thinned(times, r.Seconds)...)
		} else if len(times) > 0 {
			f.Verticals(label, style, times...)
		}
	}
	mark("event", chart.Incident, events)
	mark("handover", chart.Guide, handovers)
	return f
}

// thinned drops times that would be drawn on top of another.
func thinned(times []float64, span float64) []float64 {
	const places = 300
	return slices.CompactFunc(slices.Sorted(slices.Values(times)), func(a, b float64) bool {
		return int(places*a/span) == int(places*b/span)
	})
}

func (r *run) timePlot() *drawing {
	d, f := r.digest, r.timeFigure("MTP over time", chart.Axis{Label: mtpAxis, Log: true})
	lost, caption := d.lost, "Each mark is one request."
	if d.dots != nil {
		for _, g := range r.outcomes() {
			f.Dots(g.label, g.style.Sized(1.8), d.dots[g.outcome]...)
		}
	} else {
		caption = fmt.Sprintf("Percentiles of the completed requests in each %s s, to within 0.6%%.", number(d.step))
		for i, rank := range []float64{50, 95, 99} {
			d.trace(f, fmt.Sprintf("p%g", rank), chart.Series(i), func(w *window) (float64, bool) {
				return d.top(w.mtp.percentile(rank)), w.mtp.count > 0
			})
		}
		for i, w := range d.windows {
			if w.failed+w.cancelled > 0 {
				lost = append(lost, d.middle(i))
			}
		}
	}
	if len(lost) > 0 {
		f.Rug(count(r.Requests.Failed+r.Requests.Cancelled)+" failed or cancelled",
			chart.Style{Colour: chart.Black, Marker: draw.CrossGlyph{}}, thinned(lost, r.Seconds)...)
		caption += " Failed and cancelled requests have no MTP, and are marked along the top."
	}
	f.Horizontal(r.budgetLabel(), chart.Limit, float64(r.Budget))
	return &drawing{Name: "mtp-over-time", Figure: f, Wide: true, Caption: caption}
}

func (r *run) budgetPlot() *drawing {
	d := r.digest
	if len(d.windows) < 2 {
		return nil
	}
	f := r.timeFigure("Requests within the "+r.budgetLabel()+", over time", chart.Axis{Label: "Requests issued (%)"})
	f.Y.Include(0, 100)
	inPerCent := func(part func(*window) int) func(*window) (float64, bool) {
		return func(w *window) (float64, bool) { return 100 * float64(part(w)) / float64(w.issued), w.issued > 0 }
	}
	d.trace(f, "within the budget", chart.Series(0), inPerCent(func(w *window) int { return w.within }))
	if r.Requests.Failed > 0 {
		d.trace(f, "failed", chart.Series(5), inPerCent(func(w *window) int { return w.failed }))
	}
	if r.Requests.Cancelled > 0 {
		d.trace(f, "cancelled", chart.Series(3), inPerCent(func(w *window) int { return w.cancelled }))
	}
	return &drawing{Name: "budget-over-time", Figure: f, Wide: true,
		Caption: fmt.Sprintf("Shares of the requests that were due in each %s s.", number(d.step))}
}

// trace draws a figure of each window. The line breaks where a window has none.
func (d *digest) trace(f *chart.Figure, label string, style chart.Style, of func(*window) (float64, bool)) {
	points := make([]*chart.Point, len(d.windows))
	for i := range d.windows {
		if value, present := of(&d.windows[i]); present {
			points[i] = &chart.Point{X: d.middle(i), Y: value}
		}
	}
	f.Curve(label, style.Sized(1.6), points)
}
