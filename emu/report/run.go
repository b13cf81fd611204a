package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
)

// run is a saved run. Only its summary is sure to be there.
type run struct {
	*result.Summary
	basis   basis
	setting setting
	digest  *digest
}

func runPage(folder string) (*page, error) {
	summary, err := readSummary(folder)
	if err != nil {
		return nil, err
	}
	r := &run{Summary: summary, basis: basisOf(summary.Engine, summary.Basis)}
	var noSetting, noRequests error
	r.setting, noSetting = readSetting(folder)
	r.digest, noRequests = readRequests(folder, summary)

	p := &page{
		Kind: "run", Title: r.Scenario, Description: r.setting.Description, Version: r.Version,
		Subtitle: fmt.Sprintf("Scheme %s · seed %d · %.6g s · %s", r.Scheme, r.Seed, r.Seconds, plural(len(r.UEs), "UE")),
		Banners:  r.banners(), Cards: []card{r.budgetCard(), r.auditCard(), r.basis.card()}, Figures: r.keyFigures(),
	}
	p.add(r.latencySection(), r.timeSection(noRequests), r.mapSection(noSetting), r.loadSection(),
		r.pictureSection(folder), r.scoreSection(), r.methodSection())
	return p, nil
}

// figure starts a plot with the run's stamp.
func (r *run) figure(title string) *chart.Figure {
	f := &chart.Figure{Title: title, Stamp: fmt.Sprintf("%s %s", r.basis, r.identity())}
	if !r.Fidelity.Valid {
		f.Warning = "INVALID: this run failed its audit. "
	}
	if r.Partial {
		f.Warning += "PARTIAL: this run was interrupted."
	}
	return f
}

func (r *run) identity() string {
	return fmt.Sprintf("Scenario %s, scheme %s, seed %d.", r.Scenario, r.Scheme, r.Seed)
}

func (r *run) budgetLabel() string { return fmt.Sprintf("%v ms budget", r.Budget) }

func (r *run) banners() (banners []card) {
	if !r.Fidelity.Valid {
		banners = append(banners, card{
			Headline: "INVALID: do not use these figures", Tone: bad, Items: r.Fidelity.Reasons,
		})
	}
	if r.Partial {
		banners = append(banners, card{Headline: "PARTIAL: the run was interrupted", Tone: caution, Lines: []string{
			fmt.Sprintf("The figures cover only its first %.6g s.", r.Seconds),
		}})
	}
	var missed []string
	for _, check := range r.Expect {
		if !check.Met {
			missed = append(missed, fmt.Sprintf("%s (it was %s)", check.Expectation, checked(check)))
		}
	}
	if missed != nil {
		banners = append(banners, card{Headline: "MISSED: " + plural(len(missed), "expectation"), Tone: caution, Items: missed})
	}
	return append(banners, warningBanners(r.Warnings)...)
}

func checked(check result.Check) string {
	if check.Value == nil {
		return missing
	}
	return fmt.Sprintf("%.6g", *check.Value)
}

func (r *run) budgetCard() card {
	c := card{Label: "Motion-to-photon latency (MTP)"}
	if r.WithinBudget == nil {
		c.Headline, c.Tone = "No verdict on the "+r.budgetLabel(), caution
		c.Lines = []string{"No request was issued."}
		return c
	}
	counts := r.Requests
	within := int(math.Round(float64(*r.WithinBudget) * float64(counts.Issued)))
	c.Headline = fmt.Sprintf("%s of requests met the %s", percent(r.WithinBudget), r.budgetLabel())
	c.Lines = []string{fmt.Sprintf("Of %s issued. Failed and cancelled requests count as misses.", count(counts.Issued))}
	c.Bar = []share{
		{"within", "in time", within}, {"late", "late", counts.Completed - within},
		{"failed", "failed", counts.Failed}, {"cancelled", "cancelled", counts.Cancelled},
	}
	return c
}

func (r *run) auditCard() card {
	c, f := card{Label: "Fidelity", Headline: "Valid"}, r.Fidelity
	switch {
	case !f.Valid:
		c.Headline, c.Tone, c.Lines = "INVALID", bad, []string{"The run failed its audit, for the reasons above."}
	case r.basis.modelled:
		c.Lines = []string{alwaysValid}
	default:
		c.Tone, c.Lines = good, []string{fmt.Sprintf(
			"The scenario, not the host, shaped the result. Packets were %.2f ms late at p99, and the host was %.0f%% busy.",
			f.LatenessP99, 100*f.HostCPU)}
	}
	if verdict := f.Verdict(); verdict != "" {
		c.Lines = append(c.Lines, verdict)
	}
	return c
}

func (r *run) keyFigures() []keyFigure {
	var figures []keyFigure
	of := ""
	if r.Requests.Completed < r.Requests.Issued {
		of = " of completed"
	}
	values := distributionCells(r.MTP)
	for i, label := range []string{"Mean MTP", "Median MTP", "p95 MTP", "p99 MTP"} {
		figures = append(figures, keyFigure{label + of, values[i], "ms"})
	}
	figures = append(figures, keyFigure{"Hit ratio", percent(r.HitRatio), ""})
	if r.TileHitRatio != nil {
		figures = append(figures, keyFigure{"Tile hit ratio", percent(r.TileHitRatio), ""})
	}
	return append(figures, keyFigure{"Backhaul traffic", megabytes(r.BackhaulBytes), "MB"})
}

// distributionCells gives the mean, p50, p95, p99 and maximum.
func distributionCells(d *result.Distribution) []string {
	if d == nil {
		return slices.Repeat([]string{missing}, 5)
	}
	return []string{number(d.Mean), number(d.P50), number(d.P95), number(d.P99), number(d.Max)}
}

// group is the requests of one outcome, or all of them.
type group struct {
	label    string
	outcome  result.Outcome
	style    chart.Style
	requests int
	result.Latency
}

// outcomes returns those that occurred. Each has the same style in every report.
func (r *run) outcomes() (groups []group) {
	for i, outcome := range result.Outcomes() {
		if stat := r.Outcomes[outcome]; stat.Requests > 0 {
			groups = append(groups, group{outcomeLabels[outcome], outcome, chart.Series(i), stat.Requests, stat.Latency})
		}
	}
	return groups
}

func (r *run) outcomesAndAll() []group {
	return append(r.outcomes(), group{"all", "", chart.Style{Colour: chart.Black}, r.Requests.Issued, r.Latency})
}

func (r *run) latencySection() section {
	s := section{ID: "latency", Title: "Latency"}
	if r.MTP == nil {
		s.Notes = []string{"No request completed, so there is no MTP to show."}
	} else {
		s.addPlots(r.distributionPlot(), r.percentilesPlot(), r.stagesPlot())
	}
	mtp := table{
		Title: "MTP by outcome (ms)", Words: 1, Note: "Means and percentiles cover completed requests.",
		Header: []string{"Outcome", "Requests", "Within budget", "Mean", "p50", "p95", "p99", "Max"},
	}
	stages := table{Title: "Mean time in each stage (ms)", Words: 1, Folded: true, Header: append([]string{"Outcome"}, stageLabels...)}
	jobs := table{
		Title: "Mean CPU time of a request's jobs (ms, measured)", Words: 1, Header: []string{"Outcome", "Decode", "Kernel", "Encode", "In all"},
		Note: "The kernel is the work on pixels: synthesis, scaling or rendering.",
	}
	for _, g := range r.outcomesAndAll() {
		if split := g.ComputeSplit; split != nil && g.ComputeCPU != nil && *g.ComputeCPU > 0 {
			jobs.Rows = append(jobs.Rows, []string{g.label, number(split.Decode), number(split.Kernel), number(split.Encode), number(*g.ComputeCPU)})
		}
		counts := []string{g.label, count(g.requests), percent(g.WithinBudget)}
		mtp.Rows = append(mtp.Rows, append(counts, distributionCells(g.MTP)...))
		if g.Stages != nil {
			row := []string{g.label}
			for _, stage := range g.Stages.Values() {
				row = append(row, fmt.Sprintf("%.2f", stage))
			}
			stages.Rows = append(stages.Rows, row)
		}
	}
	failures := table{Title: "Why requests failed", Words: 1, Header: []string{"Error", "Requests"}}
	for _, message := range slices.Sorted(maps.Keys(r.Requests.Errors)) {
		failures.Rows = append(failures.Rows, []string{message, count(r.Requests.Errors[message])})
	}
	for _, t := range []table{mtp, stages, jobs, failures} {
		s.addTable(t, result.SummaryFile)
	}
	return s
}

func (r *run) timeSection(noRequests error) section {
	s := section{ID: "time", Title: "Over time"}
	if noRequests != nil {
		s.Notes = []string{fmt.Sprintf("MTP over time, and its whole distribution, cannot be drawn: %v.", noRequests)}
	} else if r.Requests.Issued > 0 {
		s.addPlots(r.timePlot(), r.budgetPlot())
	}
	events := table{Title: "Events", Words: 2, Header: []string{"At (s)", "Change"}, Folded: len(r.Events) > 10}
	for _, event := range r.Events {
		events.Rows = append(events.Rows, []string{fmt.Sprintf("%.3f", event.At/1000), event.Text})
	}
	handovers := table{
		Title: plural(len(r.Handovers), "handover") + " (modelled)", Words: 4, Folded: true,
		Header: []string{"At (s)", "UE", "From", "To", "Interruption (ms)"},
	}
	for _, h := range r.Handovers {
		handovers.Rows = append(handovers.Rows, []string{fmt.Sprintf("%.3f", h.At/1000), h.UE, h.From, h.To, number(h.Interruption)})
	}
	s.addTable(events, result.SummaryFile)
	s.addTable(handovers, result.SummaryFile)
	return s
}

func (r *run) pictureSection(folder string) section {
	s := section{ID: "pictures", Title: "What viewers saw"}
	frames, saved := readFrames(folder)
	s.Frames = frames
	switch {
	case saved > 0:
		s.Notes = []string{fmt.Sprintf("%d of the %s saved from the UEs' displays.", len(frames), plural(saved, "frame"))}
	case r.basis.modelled || r.basis.calibrated():
		s.Notes = []string{"There are no sample frames, since this run did no work on pixels."}
	default:
		s.Notes = []string{"No sample frames were saved. For some, run with --set display.save_frames=4."}
	}
	t := table{Words: 1, Header: []string{"Figure", "Value"}}
	add := func(label, format string, values ...any) {
		t.Rows = append(t.Rows, []string{label, fmt.Sprintf(format, values...)})
	}
	for _, view := range r.ViewPSNR {
		kind := "as encoded"
		if view.Distance > 0 {
			kind = fmt.Sprintf("synthesised at distance %d", view.Distance)
		}
		add(fmt.Sprintf("Luma PSNR of views %s (%s)", kind, plural(view.Samples, "sample")), "%.1f dB", float64(view.PSNR))
	}
	if v := r.ViewportPSNR; v != nil {
		add(fmt.Sprintf("Luma PSNR of the viewport: mean / least (%s)", plural(v.Samples, "sample")),
			"%.1f / %.1f dB", float64(v.Mean), float64(v.Min))
	}
	if w := r.Warp; w != nil {
		latency := distributionCells(w.Latency)
		add("Warp latency, which is not MTP: p50 / p99", "%s / %s ms", latency[1], latency[3])
		add("Warps done / missed", "%s / %s", count(w.Done), count(w.Missed))
	}
	if p := r.Player; p != nil {
		add("Players' bit rate", "%s Mbit/s", number(p.Bitrate))
		add("Start-up per video", "%s ms", number(p.Startup))
		add("Rebuffering per player", "%s ms in %.1f stalls", number(p.Rebuffering), p.Stalls)
		add("QoE (modelled)", "%s", number(p.QoE))
	}
	s.addTable(t, result.SummaryFile)
	return s
}

func (r *run) scoreSection() section {
	s := section{ID: "scores", Title: "Scores and checks", Items: r.Notes}
	scores := table{Words: 1, Header: []string{"Figure", "Value"}}
	add := func(prefix string, figures map[string]float64) {
		for _, name := range slices.Sorted(maps.Keys(figures)) {
			scores.Rows = append(scores.Rows, []string{prefix + name, fmt.Sprintf("%.6g", figures[name])})
		}
	}
	add("score.", r.Score)
	add("scheme_figures.", r.SchemeFigures)
	checks := table{Words: 2, Header: []string{"Expectation", "Verdict", "Value"}}
	for _, check := range r.Expect {
		verdict := "MISSED"
		if check.Met {
			verdict = "met"
		}
		checks.Rows = append(checks.Rows, []string{check.Expectation, verdict, checked(check)})
	}
	s.addTable(checks, result.SummaryFile)
	s.addTable(scores, result.SummaryFile)
	return s
}

func (r *run) methodSection() section {
	s := section{ID: "method", Title: "Method", Items: slices.Clone(r.Basis), Listing: r.setting.text}
	if m := r.Media; m.Codec != "" {
		s.Items = append(s.Items, fmt.Sprintf("content: %s, as %s frames of %s, from a pool of %s",
			m.Kind, strings.ToUpper(m.Codec), strings.Join(m.Frames, ", "), plural(m.Pool, "scene")))
	}
	f := r.Fidelity
	s.Items = append(s.Items, "host: "+describeHost(r.Host))
	if r.Host.Speed != nil {
		s.Items = append(s.Items, fmt.Sprintf("the host's speed, measured: %.2f, where the built-in profile's is 1", *r.Host.Speed))
	}
	if !r.Started.IsZero() {
		s.Items = append(s.Items, "started: "+r.Started.UTC().Format("2006-01-02 15:04:05 MST"))
	}
	if !r.basis.modelled && r.Requests.Issued > 0 {
		s.addTable(table{Words: 1, Header: []string{"The audit's readings", "Value"}, Rows: [][]string{
			{"Packet lateness: p50 / p99 / max", fmt.Sprintf("%.2f / %.2f / %.2f ms", f.LatenessP50, f.LatenessP99, f.LatenessMax)},
			{"Pose lateness, p99", fmt.Sprintf("%.2f ms", f.PoseLatenessP99)},
			{"Wait of jobs for a host core, p95", fmt.Sprintf("%.2f ms", f.ComputeStallP95)},
			{"Shed requests", count(f.ShedRequests)},
			{"Kernel drops / bytes that QUIC did not take in", count(f.KernelDrops) + " / " + count(f.UnreceivedBytes)},
			{"CPU: host / vremu / stolen", percent(&f.HostCPU) + " / " + percent(&f.ProcessCPU) + " / " + percent(&f.Steal)},
			{"Memory: peak / least free", megabytes(f.PeakMemory) + " / " + megabytes(f.FreeMemory) + " MB"},
		}}, result.SummaryFile)
	}
	return s
}
