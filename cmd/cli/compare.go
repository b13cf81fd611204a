package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
)

// The model agrees with the emulator if the hit ratio is this close, and the median MTP within either allowance.
const (
	hitRatioAllowance unit.Fraction       = 0.01
	relativeAllowance                     = 0.1
	absoluteAllowance result.Milliseconds = 1
)

func init() { subcommands = append(subcommands, newCompareCommand) }

func newCompareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare NAME|FILE",
		Short: "Run a scenario on both engines, and show how they differ",
		Long: "Run a scenario on real sockets and in the model, and show their difference per outcome. They agree if the hit\n" +
			"ratio is within 1 point and the median MTP within 10% or 1 ms. It exits with 1 if not, or if the audit fails.",
		Args: oneScenario,
	}
	load := addScenarioFlags(command)
	_ = command.Flags().MarkHidden("engine")
	out := command.Flags().String("out", "", "save the two runs as emu and model in this `folder`")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := load(args[0])
		if err != nil {
			return err
		}
		progress := newProgressLine(command.ErrOrStderr())
		var summaries []*result.Summary
		for _, s.Engine = range []scenario.Engine{scenario.Emulator, scenario.Model} {
			options := []emu.Option{emu.OnProgress(progress.show)}
			if *out != "" {
				options = append(options, emu.SaveTo(filepath.Join(*out, string(s.Engine))))
			}
			summary, err := emu.Run(command.Context(), s, options...)
			progress.clear()
			switch {
			case errors.Is(err, result.ErrExists):
				return usageError{err}
			case err != nil:
				return err
			case summary.Partial || summary.MTP == nil:
				return fmt.Errorf("the %s run was interrupted or completed no request, so there is nothing to compare", s.Engine)
			}
			summaries = append(summaries, summary)
		}
		return printComparison(command.OutOrStdout(), summaries[0], summaries[1])
	}
	return command
}

func printComparison(out io.Writer, measured, modelled *result.Summary) error {
	listing := newListing("Outcome", "Requests\nmeasured", "\nmodelled", "p50 (ms)\nmeasured", "\nmodelled", "\ndifference")
	row := func(label string, requests [2]int, a, b *result.Distribution) {
		cells := table.Row{label, requests[0], requests[1], "-", "-", "-"}
		for i, mtp := range []*result.Distribution{a, b} {
			if mtp != nil {
				cells[3+i] = fmt.Sprintf("%.1f", mtp.P50)
			}
		}
		if a != nil && b != nil {
			cells[5] = fmt.Sprintf("%+.1f ms, %+.1f%%", b.P50-a.P50, 100*(b.P50/a.P50-1))
		}
		listing.AppendRow(cells)
	}
	for _, outcome := range result.Outcomes() {
		if a, b := measured.Outcomes[outcome], modelled.Outcomes[outcome]; a.Requests+b.Requests > 0 {
			row(outcomeLabels[outcome], [2]int{a.Requests, b.Requests}, a.MTP, b.MTP)
		}
	}
	row("all", [2]int{measured.Requests.Completed, modelled.Requests.Completed}, measured.MTP, modelled.MTP)
	hits, median := *modelled.HitRatio-*measured.HitRatio, math.Abs(float64(modelled.MTP.P50-measured.MTP.P50))
	fmt.Fprintf(out, "%s\n\nHit ratio: %s measured, %s modelled (%+.1f points).\n",
		listing.Render(), percent(measured.HitRatio), percent(modelled.HitRatio), 100*float64(hits))
	printAudit(out, measured)
	switch {
	case !measured.Fidelity.Valid:
		return errors.New("the measured run is invalid, so the comparison says nothing")
	case max(hits, -hits) > hitRatioAllowance || median > max(float64(absoluteAllowance), relativeAllowance*float64(measured.MTP.P50)):
		return errors.New("the engines differ by more than 1 point of hit ratio, or by more than 10% and 1 ms of median MTP")
	}
	fmt.Fprintln(out, "The engines agree.")
	return nil
}
