package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

// sweepProgress is one line that redraws itself on a terminal. Elsewhere it prints at most a line a second.
type sweepProgress struct {
	out      io.Writer
	terminal bool
	shown    time.Time
}

func newSweepProgress(out io.Writer) *sweepProgress {
	return &sweepProgress{out: out, terminal: newProgressLine(out).terminal}
}

func (p *sweepProgress) show(progress sweep.Progress) {
	line := fmt.Sprintf("%d of %d runs done", progress.Done, progress.Total)
	if progress.Remaining > 0 {
		line += fmt.Sprintf(", about %s left", max(progress.Remaining.Round(time.Second), time.Second))
	}
	// A sweep in which every run goes wrong should show it at the first.
	troubled := progress.Ended != nil && progress.Ended.Status != sweep.Counted
	p.clear()
	if troubled {
		fmt.Fprintf(p.out, "Run %d is left out (%s).\n", progress.Ended.Number, progress.Ended.Status)
	}
	if p.terminal {
		fmt.Fprint(p.out, line)
	} else if time.Since(p.shown) >= time.Second || progress.Done == progress.Total {
		fmt.Fprintln(p.out, line)
		p.shown = time.Now()
	}
}

func (p *sweepProgress) clear() {
	if p.terminal {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
}

func printSweep(out io.Writer, results *sweep.Results) error {
	var page strings.Builder
	d := results.Definition
	if len(results.LeftOut()) < len(results.Trials) {
		fmt.Fprintf(&page, "Means over n seeds, ± their 95%% interval; %s.\n\n%s\n", sweepBasis(results),
			estimateTable(d, results.Points, false, func(p sweep.Point, field string) (sweep.Estimate, bool) {
				return results.Mean(p.Scheme, p.At, field)
			}))
		others := slices.DeleteFunc(slices.Clone(results.Points), func(p sweep.Point) bool { return p.Scheme == d.Baseline })
		if len(others) > 0 {
			fmt.Fprintf(&page, "\nDifferences from %s, paired by seed:\n\n%s\n", printable(d.Baseline),
				estimateTable(d, others, true, func(p sweep.Point, field string) (sweep.Estimate, bool) {
					return results.Difference(p.Scheme, d.Baseline, p.At, field)
				}))
		}
		if d.Seeds.Count == 1 {
			fmt.Fprintln(&page, "\nOne seed gives no interval.")
		}
	}
	for _, warning := range results.Warnings() {
		fmt.Fprintf(&page, "\nWarning: %s.\n", printable(warning))
	}
	printLeftOut(&page, results)
	_, err := io.WriteString(out, page.String())
	return err
}

func sweepBasis(results *sweep.Results) string {
	var kinds []string
	for _, trial := range results.Trials {
		switch {
		case trial.Status != sweep.Counted:
		case trial.Summary.Engine == string(scenario.Model):
			kinds = append(kinds, "modelled, not measured")
		case trial.Summary.Profile != "":
			kinds = append(kinds, "measured on sockets, with calibrated compute")
		default:
			kinds = append(kinds, "measured on sockets")
		}
	}
	slices.Sort(kinds)
	if kinds = slices.Compact(kinds); len(kinds) > 1 {
		return "some " + strings.Join(kinds, "; some ")
	}
	return kinds[0]
}

func estimateTable(d *sweep.Definition, points []sweep.Point, signed bool,
	of func(sweep.Point, string) (sweep.Estimate, bool)) string {
	header := table.Row{"Scheme"}
	for _, axis := range d.Vary {
		header = append(header, printable(axis.Title))
	}
	header = append(header, "n")
	for _, metric := range d.Metrics {
		_, unit := displayUnit(metric, signed)
		header = append(header, printable(metric.Title)+"\n"+printable(unit))
	}
	listing := newListing(header...)
	listing.Style().Format.Header = text.FormatDefault // units have a case
	for _, point := range points {
		row := table.Row{printable(point.Scheme)}
		for _, label := range d.Labels(point.At) {
			row = append(row, printable(label))
		}
		runs, _ := of(point, "requests.issued") // which every run has
		row = append(row, runs.N)
		for _, metric := range d.Metrics {
			cell := "-"
			if estimate, present := of(point, metric.Field); present {
				scale, _ := displayUnit(metric, signed)
				cell = formatEstimate(estimate, scale, signed)
				if estimate.N < runs.N {
					cell += fmt.Sprintf(" (n=%d)", estimate.N)
				}
			}
			row = append(row, cell)
		}
		listing.AppendRow(row)
	}
	return listing.Render()
}

func displayUnit(metric sweep.Metric, difference bool) (scale float64, unit string) {
	switch {
	case metric.Unit == sweep.Share && difference:
		return 100, "points"
	case metric.Unit == sweep.Share:
		return 100, "%"
	case metric.Unit == "B":
		return 1e-6, "MB"
	}
	return 1, metric.Unit
}

// formatEstimate gives three digits of the mean, and more if the interval would otherwise read as zero.
func formatEstimate(e sweep.Estimate, scale float64, signed bool) string {
	mean, half := e.Mean*scale, 0.0
	if e.Interval != nil {
		half = (e.Interval.High - e.Interval.Low) / 2 * scale
	}
	decimals := 0
	if size := max(math.Abs(mean), half); size > 0 {
		decimals = max(0, 2-int(math.Floor(math.Log10(size))))
		if half > size*1e-9 {
			decimals = max(decimals, -int(math.Floor(math.Log10(half))))
		}
	}
	cell := strconv.FormatFloat(mean, 'f', decimals, 64)
	if signed && mean > 0 {
		cell = "+" + cell
	}
	if e.Interval != nil {
		cell += " ± " + strconv.FormatFloat(half, 'f', decimals, 64)
	}
	return cell
}

func printLeftOut(out io.Writer, results *sweep.Results) {
	const maxListed = 20
	all := results.LeftOut()
	if len(all) == 0 {
		return
	}
	fmt.Fprintf(out, "\nLeft out of the means: %d of %d runs.\n", len(all), len(results.Trials))
	made := slices.DeleteFunc(slices.Clone(all), func(t sweep.Trial) bool { return t.Status == sweep.Pending })
	for _, trial := range made[:min(len(made), maxListed)] {
		fmt.Fprintln(out, printable(fmt.Sprintf("  - run %d (%s, seed %d), %s: %s",
			trial.Number, results.Definition.Describe(trial.Scheme, trial.At), trial.Seed, trial.Status, trial.Reason)))
	}
	if len(made) > maxListed {
		fmt.Fprintf(out, "  - %d more, listed in %s\n", len(made)-maxListed, sweep.RunsFile)
	}
	if len(all) > len(made) {
		fmt.Fprintf(out, "  - %d not run yet\n", len(all)-len(made))
	}
}

// printable keeps users' text from steering the terminal.
func printable(words string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsControl(char) {
			return ' '
		}
		return char
	}, words)
}
