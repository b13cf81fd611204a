package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/reproduce"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/sweep"
)

func init() { subcommands = append(subcommands, newReproduceCommand) }

func newReproduceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reproduce [cran|multiview|raven|multicell|smallcell]... --out DIR",
		Short: "Put the claims of five papers to the test",
		Long: "Run each paper's sweeps on the model and its headline comparison on real sockets, and write the figures\n" +
			"and a table of its claims with verdicts. Without a name it runs all five. The same command resumes.",
		Example: "  vremu reproduce --quick --out runs/papers\n  vremu reproduce --copy mine\n" +
			"  vremu reproduce raven --definitions mine --out runs/mine",
	}
	var options reproduce.Options
	flags := command.Flags()
	out := flags.String("out", "", "save the sweeps and the table in this `folder`, or resume what is there")
	engine := flags.String("engine", "", "run only the sweeps of the engine of this `name`: model or emu")
	copyTo := flags.String("copy", "", "write the rule, claims and sweep definitions into this `folder`, and run nothing")
	flags.StringVar(&options.Definitions, "definitions", "", "use the definitions in this `folder`, as --copy writes them")
	flags.BoolVar(&options.Quick, "quick", false, "run one seed of only what the claims need, for a shorter time")
	flags.BoolVar(&options.Sweep.RepeatInvalid, "repeat-invalid", false, "when resuming, make the invalid runs again")
	command.RunE = func(command *cobra.Command, args []string) error {
		stderr := command.ErrOrStderr()
		options.Papers, options.Engine = args, scenario.Engine(*engine)
		switch {
		case *copyTo != "" && (flags.NFlag() > 1 || len(args) > 0):
			return usageError{errors.New("--copy writes every paper's definitions, and takes no name or other flag")}
		case *copyTo != "":
			return copyDefinitions(stderr, *copyTo)
		case *out == "":
			return usageError{errors.New("--out needs a folder, so that the work can be resumed")}
		case *engine != "" && options.Engine != scenario.Model && options.Engine != scenario.Emulator:
			return usageError{fmt.Errorf("--engine is model or emu, not %q", *engine)}
		}
		progress := newSweepProgress(stderr)
		options.Sweep.OnProgress = progress.show
		options.Sweep.OnWarning = func(warning string) { printWarnings(stderr, []string{warning}) }
		options.OnSweep = func(name string) {
			progress.clear()
			fmt.Fprintln(stderr, "Sweep", printable(name))
		}
		table, err := reproduce.Run(command.Context(), *out, options)
		progress.clear()
		switch {
		case errors.Is(err, sweep.ErrDifferent):
			return usageError{fmt.Errorf("%w; choose another --out", err)}
		case errors.Is(err, sweep.ErrLocked), errors.Is(err, reproduce.ErrUnknownPaper):
			return usageError{err}
		case table == nil:
			return err
		case errors.Is(err, context.Canceled):
			err = fmt.Errorf("interrupted; the same command resumes it (%w)", err)
		}
		_, printErr := io.WriteString(command.OutOrStdout(), table.Markdown())
		fmt.Fprintf(stderr, "Saved in %s: claims.md, and in each sweep's folder report.html and plots/\n", *out)
		return errors.Join(err, printErr)
	}
	return command
}

func copyDefinitions(stderr io.Writer, folder string) error {
	if err := reproduce.Copy(folder); errors.Is(err, fs.ErrExist) {
		return usageError{fmt.Errorf("%w; choose another folder for --copy", err)}
	} else if err != nil {
		return err
	}
	fmt.Fprintln(stderr, "Saved in", folder)
	return nil
}
