// Package cli is vremu's command line. A program that registers schemes of its own and then calls [Main] is a vremu
// that has them beside the built-in ones.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/textfile"
)

// Exit codes.
const (
	exitDone     = 0
	exitFailed   = 1
	exitBadInput = 2
)

// Main runs the command that the process's arguments give, and exits. A program's main should do little else: labs and
// Slurm tasks start the program again.
func Main() {
	// quic-go warns when it gets less than 7 MB of socket buffer. The audit says so only if it mattered.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		second, _ := (<-signals).(syscall.Signal)
		os.Exit(128 + int(second))
	}()
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// subcommands is filled by the file of each.
var subcommands []func() *cobra.Command

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "vremu",
		Short:         "Measure motion-to-photon latency on an emulated edge network",
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, newCommand := range subcommands {
		root.AddCommand(newCommand())
	}
	addCompletions(root)
	return root
}

// execute runs one command line and returns its exit code. Cancelling ctx asks the command to wind up.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // for nil, cobra would read the process's own
	root.SetOut(stdout)
	root.SetErr(stderr)
	var started bool
	onStart(root, func() { started = true })

	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if bad, ok := errors.AsType[*scenario.Error](err); ok {
		fmt.Fprintln(stderr, bad)
		return exitBadInput
	}
	fmt.Fprintln(stderr, "vremu:", err)
	if _, ok := errors.AsType[*textfile.Error](err); ok {
		return exitBadInput
	}
	if _, ok := errors.AsType[usageError](err); ok || !started {
		fmt.Fprintf(stderr, "See '%s --help'.\n", command.CommandPath())
		return exitBadInput
	}
	return exitFailed
}

// onStart has every command call started as it begins its work. Errors before that are cobra's, about the command line.
func onStart(command *cobra.Command, started func()) {
	if run := command.RunE; run != nil {
		command.RunE = func(command *cobra.Command, args []string) error {
			started()
			return run(command, args)
		}
	}
	for _, child := range command.Commands() {
		onStart(child, started)
	}
}

// usageError is a bad flag or argument that a command finds itself.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// addScenarioFlags gives a command the flags that change a scenario. It returns the function that loads one with them.
func addScenarioFlags(command *cobra.Command) (load func(nameOrPath string) (*scenario.Scenario, error)) {
	var options scenario.Options
	flags := command.Flags()
	flags.StringArrayVar(&options.Set, "set", nil,
		"override one `key=value`, as in links.backhaul.delay=80ms; may be repeated")
	flags.StringVar(&options.Scheme, "scheme", "", "use the scheme of this `name` (see vremu list)")
	flags.StringVar(&options.Dilation, "dilation", "", "run `K` times slower than the wall clock, and report the scenario's time")
	engine := flags.String("engine", "", "run on the engine of this `name`: emu (real sockets) or model (virtual time)")
	seed := flags.Uint64("seed", 0, "use this `number` as the seed")
	return func(nameOrPath string) (*scenario.Scenario, error) {
		if flags.Changed("scheme") && options.Scheme == "" {
			return nil, usageError{errors.New("--scheme needs a name")}
		}
		if flags.Changed("engine") {
			options.Set = append(options.Set, "engine="+*engine)
		}
		if flags.Changed("seed") {
			options.Seed = seed
		}
		return scenario.Load(nameOrPath, options)
	}
}

// oneScenario is the argument check of commands that take NAME|FILE.
func oneScenario(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one built-in name or file, but got %d", command.Name(), len(args))
	}
	return nil
}
