package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
)

const defaultScenario = "quickstart"

func init() { subcommands = append(subcommands, newRunCommand) }

func newRunCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run [NAME|FILE]",
		Short: "Run a scenario and measure its motion-to-photon latency",
		Long: "Run a scenario, " + defaultScenario + " by default, and save it in a new folder.\n" +
			"Ctrl-C ends the run early and keeps what was measured, marked partial.",
		Example: "  vremu run\n  vremu run quickstart --scheme lru --set links.backhaul.delay=80ms --out runs/slow-lru",
		Args:    cobra.MaximumNArgs(1),
	}
	load := addScenarioFlags(command)
	out := command.Flags().String("out", "", "save the run in this `folder` (default: a new one under runs/)")
	asJSON := command.Flags().Bool("json", false, "print summary.json in place of the table")
	strict := command.Flags().Bool("strict", false, "exit with 1 if the audit finds the run invalid")
	pcap := command.Flags().StringSlice("pcap", nil, "capture these `links` as pcapng, with the TLS keys: names, UEs, radio or all")
	qlog := command.Flags().Bool("qlog", false, "save a qlog file for each end of every QUIC connection")
	rniOptions, run := addRNIFlags(command), meteredRun(command)
	netnsOptions := addNetnsFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		netns, err := netnsOptions()
		if err != nil {
			return err
		}
		s, err := load(append(args, defaultScenario)[0])
		if err != nil {
			return err
		}
		options, err := rniOptions()
		if err != nil {
			return err
		}
		options = append(options, netns...)
		printWarnings(command.ErrOrStderr(), s.Warnings())
		options = append(options, emu.Capture(*pcap...))
		if *qlog {
			options = append(options, emu.Qlog())
		}
		folder := *out
		if folder == "" {
			folder = freeFolder(s.Name, time.Now())
		}
		progress := newProgressLine(command.ErrOrStderr())
		summary, runErr := run(command.Context(), s, append(options, emu.SaveTo(folder), emu.OnProgress(progress.show))...)
		progress.clear()
		if errors.Is(runErr, result.ErrExists) {
			return usageError{fmt.Errorf("%w; choose another --out", runErr)}
		}
		if errors.Is(runErr, emu.ErrNoSuchLink) {
			return usageError{fmt.Errorf("--pcap %w", runErr)}
		}
		if summary == nil {
			return runErr
		}
		if err := errors.Join(runErr, printSummary(command.OutOrStdout(), summary, *asJSON)); err != nil {
			return err
		}
		reportSaved(command.ErrOrStderr(), folder)
		if *asJSON && !summary.Fidelity.Valid {
			printAudit(command.ErrOrStderr(), summary)
		}
		return verdict(summary, *strict)
	}
	return command
}

// freeFolder names a folder under runs/ that does not exist yet.
func freeFolder(scenarioName string, now time.Time) string {
	safe := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '-'
	}, scenarioName)
	base := filepath.Join("runs", safe+now.Format("-20060102-150405"))
	for folder, n := base, 2; ; folder, n = fmt.Sprintf("%s-%d", base, n), n+1 {
		if _, err := os.Lstat(folder); err != nil {
			return folder
		}
	}
}

func verdict(summary *result.Summary, strict bool) error {
	switch {
	case summary.Partial:
		return errors.New("the run was interrupted, so its result is partial")
	case slices.ContainsFunc(summary.Expect, func(check result.Check) bool { return !check.Met }):
		return errors.New("an expect: line was missed")
	case strict && !summary.Fidelity.Valid:
		return errors.New("the run is invalid")
	case summary.Requests.Issued > 0 && summary.Requests.Failed == summary.Requests.Issued:
		return errors.New("every request failed")
	}
	return nil
}
