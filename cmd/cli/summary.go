package cli

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

var outcomeLabels = map[result.Outcome]string{
	result.CellHit: "cell hit", result.CoreHit: "core hit", result.PeerHit: "peer hit",
	result.Synthesised: "synthesis", result.Transcoded: "transcode", result.FromOrigin: "origin fetch",
}

func printSummary(out io.Writer, s *result.Summary, asJSON bool) error {
	if asJSON {
		data, err := s.JSON()
		if err == nil {
			_, err = out.Write(data)
		}
		return err
	}
	var page bytes.Buffer
	fmt.Fprintf(&page, "%s: scheme %s, seed %d, %g s, %s frames of %s\n",
		s.Scenario, s.Scheme, s.Seed, s.Seconds, strings.ToUpper(s.Media.Codec), frameSizes(s.Media))
	if s.Engine == string(scenario.Model) {
		fmt.Fprintln(&page, "MODELLED in virtual time: nothing below was measured.")
	}
	if s.Partial {
		fmt.Fprintln(&page, "PARTIAL: the run was interrupted.")
	}
	fmt.Fprintf(&page, "\n%s\n\n", outcomeTable(s))
	r := s.Requests
	fmt.Fprintf(&page, "Requests: %d issued, %d completed, %d cancelled, %d failed. Hit ratio %s. Backhaul %.1f MB.\n",
		r.Issued, r.Completed, r.Cancelled, r.Failed, percent(s.HitRatio), float64(s.BackhaulBytes)/float64(unit.MB))
	if r.Completed < r.Issued {
		fmt.Fprintln(&page, "  Percentiles cover completed requests only; the others count as over the budget.")
	}
	for _, message := range slices.Sorted(maps.Keys(r.Errors)) {
		fmt.Fprintf(&page, "  %d failed: %s\n", r.Errors[message], message)
	}
	printJobs(&page, s)
	printViewing(&page, s)
	printFigures(&page, "Score", s.Score)
	printFigures(&page, "Scheme", s.SchemeFigures)
	for _, note := range s.Notes {
		fmt.Fprintln(&page, " ", note)
	}
	for _, line := range s.Basis {
		fmt.Fprintf(&page, "%s%s.\n", strings.ToUpper(line[:1]), line[1:])
	}
	printAudit(&page, s)
	for _, check := range s.Expect {
		verdict, value := "MISSED", "nothing was measured"
		if check.Met {
			verdict = "met"
		}
		if check.Value != nil {
			value = fmt.Sprintf("it was %g", *check.Value)
		}
		fmt.Fprintf(&page, "Expect %s: %s (%s).\n", check.Expectation, verdict, value)
	}
	_, err := page.WriteTo(out)
	return err
}

func frameSizes(media result.Media) string {
	if media.Viewport != "" {
		return fmt.Sprintf("%s, rendered from tiles of %s", media.Viewport, media.Frames[0])
	}
	return strings.Join(media.Frames, ", ")
}

// printJobs tells the work on pixels from its codec, for each outcome whose requests had any.
func printJobs(out io.Writer, s *result.Summary) {
	for _, outcome := range result.Outcomes() {
		if stat := s.Outcomes[outcome]; stat.ComputeSplit != nil && *stat.ComputeCPU > 0 {
			split := stat.ComputeSplit
			fmt.Fprintf(out, "Compute CPU per %s: %.2f ms = %.2f decode + %.2f kernel + %.2f encode.\n",
				outcomeLabels[outcome], *stat.ComputeCPU, split.Decode, split.Kernel, split.Encode)
		}
	}
}

func printViewing(out io.Writer, s *result.Summary) {
	var views []string
	for _, v := range s.ViewPSNR {
		kind := "as encoded"
		if v.Distance > 0 {
			kind = fmt.Sprintf("synthesised at distance %d", v.Distance)
		}
		views = append(views, fmt.Sprintf("%.1f dB %s", float64(v.PSNR), kind))
	}
	if len(views) > 0 {
		fmt.Fprintf(out, "View PSNR: %s.\n", strings.Join(views, "; "))
	}
	if v := s.ViewportPSNR; v != nil {
		fmt.Fprintf(out, "Viewport PSNR: %.1f dB, deviation %.1f dB, least %.1f dB; %d of %d samples blank. Tile hit ratio %s.\n",
			float64(v.Mean), float64(v.Deviation), float64(v.Min), v.Blank, v.Blank+v.Samples, percent(s.TileHitRatio))
	}
	if w := s.Warp; w != nil && w.Latency != nil {
		fmt.Fprintf(out, "Warp (not MTP): p50 %.1f ms, p99 %.1f ms; %d done, %d missed.\n", w.Latency.P50, w.Latency.P99, w.Done, w.Missed)
	}
	if p := s.Player; p != nil {
		fmt.Fprintf(out, "Players: %.2f Mbit/s, start-up %.0f ms, rebuffering %.0f ms in %.1f stalls, QoE %.1f (modelled).\n",
			p.Bitrate, p.Startup, p.Rebuffering, p.Stalls, p.QoE)
	}
}

func printFigures(out io.Writer, title string, figures map[string]float64) {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(figures)) {
		parts = append(parts, fmt.Sprintf("%s %.6g", name, figures[name]))
	}
	if len(parts) > 0 {
		fmt.Fprintln(out, text.WrapSoft(title+": "+strings.Join(parts, ", ")+".", 110))
	}
}

func outcomeTable(s *result.Summary) string {
	grid := table.NewWriter()
	style := table.StyleLight
	style.Options = table.Options{SeparateHeader: true, SeparateFooter: true}
	style.Format.Header, style.Format.Footer = text.FormatDefault, text.FormatDefault
	style.Box.PaddingLeft = ""
	grid.SetStyle(style)
	grid.AppendHeader(table.Row{
		"\noutcome", "\nrequests", fmt.Sprintf("within\n%v ms", s.Budget), "  MTP\np50", "  (ms)\np95", "\n   p99",
		"  mean:\nuplink", "look-\nup", "\n fetch", "compute\nqueue", "\ncompute", " down-\nlink", "\ndecode", "display\nwait",
	})
	for _, outcome := range result.Outcomes() {
		if stat := s.Outcomes[outcome]; stat.Requests > 0 {
			grid.AppendRow(latencyRow(outcomeLabels[outcome], stat.Requests, stat.Latency))
		}
	}
	grid.AppendFooter(latencyRow("all", s.Requests.Issued, s.Latency))
	var columns []table.ColumnConfig
	for number := 2; number <= 14; number++ {
		columns = append(columns, table.ColumnConfig{
			Number: number, Align: text.AlignRight, AlignHeader: text.AlignRight, AlignFooter: text.AlignRight,
		})
	}
	grid.SetColumnConfigs(columns)
	grid.SuppressTrailingSpaces()
	return grid.Render()
}

func latencyRow(label string, requests int, latency result.Latency) table.Row {
	row := table.Row{label, requests, percent(latency.WithinBudget)}
	if latency.MTP != nil {
		for _, value := range append([]result.Milliseconds{latency.MTP.P50, latency.MTP.P95, latency.MTP.P99}, latency.Stages.Values()...) {
			row = append(row, fmt.Sprintf("%.1f", value))
		}
	}
	return row
}

func percent(share *unit.Fraction) string {
	if share == nil {
		return "-"
	}
	// Rounding must not make "nearly all" read as all, or "a few" as none.
	switch value := 100 * float64(*share); {
	case value > 99.9 && value < 100:
		return ">99.9%"
	case value > 0 && value < 0.1:
		return "<0.1%"
	default:
		return fmt.Sprintf("%.1f%%", value)
	}
}

// printAudit gives a run's warnings and, unless it was modelled, its audit.
func printAudit(out io.Writer, s *result.Summary) {
	for _, warning := range s.Warnings {
		fmt.Fprintf(out, "Warning: %s.\n", printable(warning))
	}
	f := s.Fidelity
	switch {
	case s.Engine == string(scenario.Model):
		return
	case f.Valid:
		speed, _ := s.Field("host.speed")
		fmt.Fprintf(out, "Audit: valid. Packets were %.2f ms late at p99; host CPU %.0f%%, speed %.2f; memory %d MB.\n",
			f.LatenessP99, 100*f.HostCPU, speed, f.PeakMemory/unit.MB)
	default:
		fmt.Fprintln(out, "Audit: INVALID. The host, not the scenario, shaped these figures:")
		for _, reason := range f.Reasons {
			fmt.Fprintln(out, "  -", reason)
		}
	}
	if verdict := f.Verdict(); verdict != "" {
		fmt.Fprintln(out, " ", verdict)
	}
}
