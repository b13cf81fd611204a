package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/metrics"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func init() { subcommands = append(subcommands, newLabCommand) }

func newLabCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "lab",
		Short: "Run your own programs on a scenario's network, in namespaces",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	name := command.PersistentFlags().String("name", "",
		"the lab's `name` (default: the scenario's for up; else $"+emu.LabVariable+", or the only lab that is up)")
	command.AddCommand(newLabUpCommand(name), newLabRunCommand(name), newLabExecCommand(name),
		newLabSetCommand(name), newLabStatusCommand(name), newLabDownCommand(name))
	return command
}

// addLabFlags gives a command the flags of a new lab. It returns the function that loads the scenario with them.
func addLabFlags(command *cobra.Command, options *emu.LabOptions) func(string) (*scenario.Scenario, error) {
	load, flags := addScenarioFlags(command), command.Flags()
	_, _ = flags.MarkHidden("dilation"), flags.MarkHidden("engine")
	flags.BoolVar(&options.Builtin, "builtin", false, "start the built-in origin, core, cells and UEs that no command replaces")
	flags.StringVar(&options.RNI, "rni", "", "serve the ETSI RNI API in this `node`, on port 8080 or as NODE:PORT")
	flags.StringVar(&options.Folder, "out", "", "keep the commands' logs and the captures in this `folder`")
	flags.StringSliceVar(&options.Capture, "pcap", nil, "capture these `links` as pcapng under --out: names, UEs, radio or all")
	return func(nameOrPath string) (s *scenario.Scenario, err error) {
		if options.Folder != "" {
			if options.Folder, err = filepath.Abs(options.Folder); err != nil {
				return nil, err
			}
		} else if len(options.Capture) > 0 {
			return nil, usageError{errors.New("--pcap needs --out")}
		}
		return load(nameOrPath)
	}
}

func startLab(command *cobra.Command, s *scenario.Scenario, options emu.LabOptions) (*emu.Lab, error) {
	// A lab has no duration, so it has no events that come too late.
	endless := *s
	endless.Duration = 1<<63 - 1
	printWarnings(command.ErrOrStderr(), endless.Warnings())
	lab, err := emu.StartLab(command.Context(), s, options)
	switch {
	case errors.Is(err, emu.ErrLabExists):
		return nil, fmt.Errorf("%w; take it down, or choose another --name", err)
	case errors.Is(err, emu.ErrLabName), errors.Is(err, emu.ErrNoSuchLink), errors.Is(err, result.ErrExists):
		return nil, usageError{err}
	}
	return lab, err
}

// labLinks gives nothing once the lab is down.
func labLinks(lab *emu.Lab) metrics.Links {
	return func() (links []result.Link) {
		if status, err := lab.Status(); err == nil {
			for _, link := range status.Links {
				links = append(links, link.Link)
			}
		}
		return links
	}
}

// labName makes a valid name of a scenario's, and leaves room for a suffix.
func labName(scenarioName string) string {
	name := regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(strings.ToLower(scenarioName), "-")
	if name = strings.Trim(name[:min(len(name), 50)], "-"); name == "" {
		return "lab"
	}
	return name
}

func uniqueLabName(scenarioName string) string {
	return labName(scenarioName) + "-" + strings.ToLower(rand.Text()[:6])
}

// thenCommand is the argument check of commands that take one word, "--" and a command.
func thenCommand(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if dash := command.ArgsLenAtDash(); len(args) < 2 || dash != 1 && dash != -1 {
			return fmt.Errorf("%s takes %s, then -- and a command", command.Name(), what)
		}
		return nil
	}
}

func newLabRunCommand(name *string) *cobra.Command {
	command := &cobra.Command{
		Use:   "run NAME|FILE -- COMMAND...",
		Short: "Bring a lab up, run a command beside it, take it down, and exit with the command's status",
		Long: "Bring a lab up, run a command, take the lab down, and exit with the command's status.\n" +
			"The command runs outside the nodes, and reaches them with vremu lab exec. It needs no root where the\n" +
			"host allows user namespaces and TUN devices.",
		Example: "  vremu lab run pair.yaml -- vremu lab exec client -- ping -c 3 server\n  vremu lab run mobility -- bash",
		Args:    thenCommand("a scenario"),
	}
	options := emu.LabOptions{Output: os.Stderr}
	load, serveMetrics := addLabFlags(command, &options), addMetricsFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := gainPrivilege(); err != nil {
			return err
		}
		s, err := load(args[0])
		if err != nil {
			return err
		}
		if options.Name = *name; options.Name == "" {
			options.Name = uniqueLabName(s.Name)
		}
		lab, err := startLab(command, s, options)
		if err != nil {
			return err
		}
		stopMetrics, err := serveMetrics(labLinks(lab))
		if err != nil {
			return errors.Join(err, lab.Close())
		}
		defer stopMetrics()
		child := newChild(args[1:])
		child.Env = append(child.Environ(), emu.LabVariable+"="+options.Name)
		code, err := runChild(child, startBound)
		return endLab(command, lab, code, err)
	}
	return command
}

// endLab takes a lab down, and exits as its child did.
func endLab(command *cobra.Command, lab *emu.Lab, code int, err error) error {
	if status, err := lab.Status(); err == nil { // the child may have taken the lab down
		printLabTrouble(command.ErrOrStderr(), status)
	}
	if err = errors.Join(err, lab.Close()); err != nil && code == exitDone {
		code = exitFailed
	}
	return exitAs(code, err)
}

func newLabUpCommand(name *string) *cobra.Command {
	command := &cobra.Command{
		Use:   "up NAME|FILE",
		Short: "Bring a lab up, and leave it running",
		Args:  oneScenario,
	}
	var options emu.LabOptions
	load, serveMetrics := addLabFlags(command, &options), addMetricsFlag(command)
	foreground := command.Flags().Bool("foreground", false, "stay until interrupted or taken down, and show the commands' output")
	command.RunE = func(command *cobra.Command, args []string) error {
		detached := takeMark(detachedMark)
		if !*foreground && !detached {
			return startDetached(command)
		}
		s, err := load(args[0])
		if err != nil {
			return err
		}
		if options.Name = *name; options.Name == "" {
			options.Name = labName(s.Name)
		}
		if !detached {
			options.Output = os.Stderr
		}
		lab, err := startLab(command, s, options)
		if errors.Is(err, emu.ErrNoNamespaces) && os.Geteuid() != 0 {
			return fmt.Errorf("%w\nvremu lab up needs root; vremu lab run needs only user namespaces and the TUN device", err)
		} else if err != nil {
			return err
		}
		stopMetrics, err := serveMetrics(labLinks(lab))
		if err != nil {
			return errors.Join(err, lab.Close())
		}
		defer stopMetrics()
		status, err := lab.Status()
		if err == nil {
			_, err = fmt.Fprintf(command.OutOrStdout(), "Lab %s is up.\n\n%s\n", options.Name, nodeTable(status))
		}
		if err == nil && detached {
			err = leaveTerminal()
		}
		if err == nil {
			defer context.AfterFunc(command.Context(), func() { _ = lab.Close() })()
			lab.Wait()
		}
		return errors.Join(err, lab.Close())
	}
	return command
}

// onLab makes the body of a command that works on a lab that is up.
func onLab(name *string, work func(*cobra.Command, emu.RemoteLab, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		chosen, err := chooseLab(*name)
		if err != nil {
			return err
		}
		err = work(command, emu.OpenLab(chosen), args)
		if errors.Is(err, emu.ErrLabName) {
			return usageError{err}
		}
		return err
	}
}

// chooseLab returns the given name, or else that of the lab around this process, or of the only one.
func chooseLab(given string) (string, error) {
	if name := cmp.Or(given, os.Getenv(emu.LabVariable)); name != "" {
		return name, nil
	}
	switch names, err := emu.Labs(); {
	case err != nil:
		return "", err
	case len(names) == 0:
		return "", errNoLab
	case len(names) > 1:
		return "", usageError{fmt.Errorf("several labs are up; choose one with --name: %s", strings.Join(names, ", "))}
	default:
		return names[0], nil
	}
}

var errNoLab = errors.New("no lab is up; start one with vremu lab up or vremu lab run")

func newLabExecCommand(name *string) *cobra.Command {
	return &cobra.Command{
		Use:     "exec NODE -- COMMAND...",
		Short:   "Run a command in a node, and exit with its status",
		Example: "  vremu lab exec ue1 -- ping -c 3 origin",
		Args:    thenCommand("a node"),
		RunE: onLab(name, func(_ *cobra.Command, lab emu.RemoteLab, args []string) error {
			return exitAs(runChild(newChild(args[1:]), func(child *exec.Cmd) error { return lab.Start(args[0], child) }))
		}),
	}
}

func newLabSetCommand(name *string) *cobra.Command {
	return &cobra.Command{
		Use:   "set LINK|UE KEY=VALUE...",
		Short: "Change or cut a link, or move a UE",
		Example: "  vremu lab set backhaul delay=80ms up.rate=5Mbit/s\n  vremu lab set core-cell1 outage=true\n" +
			"  vremu lab set ue1 'position=[300m,0m]'",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("set takes a link or UE and at least one key=value, as in: backhaul delay=80ms")
			}
			return nil
		},
		RunE: onLab(name, func(_ *cobra.Command, lab emu.RemoteLab, args []string) error {
			for i, setting := range args {
				// The lab has another working folder.
				if key, path, _ := strings.Cut(setting, "="); strings.HasSuffix(key, "trace") && path != "" && path != "null" {
					path, err := filepath.Abs(path)
					if err != nil {
						return err
					}
					args[i] = fmt.Sprintf("%s=%q", key, path)
				}
			}
			return lab.Set(args[0], args[1:]...)
		}),
	}
}

func newLabDownCommand(name *string) *cobra.Command {
	down := onLab(name, func(_ *cobra.Command, lab emu.RemoteLab, _ []string) error { return lab.Down() })
	return &cobra.Command{
		Use:   "down",
		Short: "End a lab's processes and remove its network",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, args []string) error {
			err := down(command, args)
			if errors.Is(err, errNoLab) || errors.Is(err, emu.ErrNoSuchLab) {
				fmt.Fprintln(command.ErrOrStderr(), "Nothing to take down: no such lab is up.")
				return nil
			}
			return err
		},
	}
}
