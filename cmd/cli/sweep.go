package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/sweep"
)

const sweepTaskCommand = "sweep-task"

func init() { subcommands = append(subcommands, newSweepCommand, newSweepTaskCommand) }

func newSweepCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sweep NAME|FILE --out DIR",
		Short: "Compare schemes over settings and seeds",
		Long: "Run every scheme at every setting with every seed, and give means with 95% intervals and paired differences.\n" +
			"FILE is a scenario, or a sweep definition, which runs as it is. The same command resumes a sweep.",
		Example: "  vremu sweep quickstart --engine model --schemes lru,vs-lfu --vary links.backhaul.delay=10ms,50ms --out runs/delay\n" +
			"  vremu sweep mine.yaml --slurm --sbatch=--partition=short --out /shared/mine",
		Args: oneScenario,
	}
	define := addDefinitionFlags(command)
	var options sweep.Options
	flags := command.Flags()
	out := flags.String("out", "", "save the sweep in this `folder`, or resume the one that is there")
	flags.IntVar(&options.Jobs, "jobs", 0, "make this `many` model runs at once (default: one for each core)")
	flags.BoolVar(&options.KeepRequests, "keep-requests", false, "save requests.csv for model runs too")
	flags.BoolVar(&options.RepeatInvalid, "repeat-invalid", false, "when resuming, make the invalid runs again")
	strict := flags.Bool("strict", false, "exit with 1 if the audit finds a run invalid")
	slurm := flags.Bool("slurm", false, "send the runs to Slurm as a job array; the nodes must share the folder")
	sbatch := flags.StringArray("sbatch", nil, "give sbatch this `option`, as in --sbatch=--time=30; may be repeated")
	command.RunE = func(command *cobra.Command, args []string) error {
		switch {
		case *out == "":
			return usageError{errors.New("--out needs a folder, so that the sweep can be resumed")}
		case flags.Changed("jobs") && (options.Jobs < 1 || *slurm):
			return usageError{errors.New("--jobs needs a number from 1, and does not go with --slurm")}
		case len(*sbatch) > 0 && !*slurm:
			return usageError{errors.New("--sbatch needs --slurm")}
		case slices.ContainsFunc(*sbatch, func(option string) bool { return len(option) < 2 || option[0] != '-' }):
			return usageError{errors.New("--sbatch takes an option with its value, as in --sbatch=--partition=short")}
		}
		definition, err := define(args[0])
		if err != nil {
			return err
		}
		if *slurm {
			program, err := os.Executable()
			if err != nil {
				return err
			}
			options.Slurm = &sweep.Slurm{Program: []string{program, sweepTaskCommand}, Arguments: *sbatch}
		}
		stderr := command.ErrOrStderr()
		progress := newSweepProgress(stderr)
		options.OnProgress, options.OnWarning = progress.show, func(warning string) { printWarnings(stderr, []string{warning}) }
		results, err := sweep.Run(command.Context(), definition, *out, options)
		progress.clear()
		switch {
		case errors.Is(err, sweep.ErrDifferent):
			return usageError{fmt.Errorf("%w; choose another --out", err)}
		case errors.Is(err, sweep.ErrLocked):
			return usageError{err}
		case results == nil:
			return err
		}
		err = errors.Join(err, printSweep(command.OutOrStdout(), results))
		reportSaved(stderr, *out)
		return sweepVerdict(results, err, *strict)
	}
	return command
}

func sweepVerdict(results *sweep.Results, err error, strict bool) error {
	count := map[sweep.Status]int{}
	for _, trial := range results.Trials {
		count[trial.Status]++
	}
	switch unfinished := count[sweep.Failed] + count[sweep.Partial] + count[sweep.Pending]; {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("the sweep was interrupted, and the same command resumes it (%w)", err)
	case err != nil:
		return err
	case unfinished > 0:
		return fmt.Errorf("%d of %d runs did not finish; the same command tries them again", unfinished, len(results.Trials))
	case strict && count[sweep.Invalid] > 0:
		return fmt.Errorf("%d of %d runs are invalid; --repeat-invalid makes them again", count[sweep.Invalid], len(results.Trials))
	}
	return nil
}

func newSweepTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use: sweepTaskCommand + " LIST", Short: "Make one run of a sweep, as a Slurm task", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error { return sweep.RunTask(command.Context(), args[0]) },
	}
}
