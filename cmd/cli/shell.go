package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/scenario"
)

func init() { subcommands = append(subcommands, newShellCommand) }

// The link's down direction is towards the command.
const shellScenario = `
version: 1
nodes: [{name: host, role: host}, {name: shell, role: host}]
links: [{name: link, between: [host, shell]}]`

// shellKeys are the link keys that are flags, each also with down- and up- before it.
var shellKeys = [][2]string{
	{"rate", "the `rate` of IP packets, as in 20Mbit/s"},
	{"trace", "a capacity trace `file`, in place of the rate"},
	{"delay", "the one-way `delay`, as in 10ms"},
	{"jitter", "the `time` by which the delay varies either way"},
	{"loss", "the `share` of packets lost, as in 1%"},
	{"queue", "the queue's `limit`, as in 100p, 150kB or 20ms (default 1000p)"},
}

func newShellCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "shell [flags] [-- COMMAND...]",
		Short: "Run a command behind one link, with ports of this host's loopback at the far end",
		Long: "Run a command, or $SHELL, in a network of its own, and exit with its status. Each --port of 127.0.0.1 there\n" +
			"leads over the link to the same port of this host's loopback. Nothing else can be reached.\n" +
			"Every link flag also exists for one way, as in --down-trace and --up-rate; down is towards the command.",
		Example: "  vremu shell --rate 20Mbit/s --delay 10ms --port 8000 -- curl http://localhost:8000/\n" +
			"  vremu shell --down-trace lte.down --up-trace lte.up --loss 1% --port 4433/udp",
	}
	flags := command.Flags()
	flags.SetInterspersed(false)
	for _, key := range shellKeys {
		flags.String(key[0], "", key[1])
		for _, way := range []string{"down-", "up-"} {
			flags.String(way+key[0], "", "")
			_ = flags.MarkHidden(way + key[0])
		}
	}
	ports := flags.StringSlice("port", nil, "a TCP `port` of this host's loopback, or PORT/udp; may be repeated")
	seed := flags.Uint64("seed", 1, "the `number` that decides loss and jitter")
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := gainPrivilege(); err != nil {
			return err
		}
		s, err := scenario.Parse("shell", []byte(shellScenario), scenario.Options{Seed: seed})
		if err != nil {
			return err
		}
		exposed, err := parsePorts(*ports)
		if err == nil {
			s.Links[0], err = shellLink(command, s.Links[0])
		}
		if err != nil {
			return err
		}
		lab, err := startLab(command, s, emu.LabOptions{Name: uniqueLabName(s.Name)})
		if err != nil {
			return err
		}
		for _, p := range exposed {
			if err := lab.ExposeHostPort("shell", "host", p.network, p.number); err != nil {
				return errors.Join(err, lab.Close())
			}
		}
		if len(args) == 0 {
			args = []string{cmp.Or(os.Getenv("SHELL"), "/bin/sh")}
		}
		code, err := runChild(newChild(args), func(child *exec.Cmd) error { return lab.Start("shell", child) })
		if code < exitSignal && len(exposed) > 0 {
			drain(lab)
		}
		return endLab(command, lab, code, err)
	}
	return command
}

// drain gives what the command sent last a few seconds to cross the link.
func drain(lab *emu.Lab) {
	const longest, step, quietSteps = 5 * time.Second, 10 * time.Millisecond, 3
	for deadline, quiet := time.Now().Add(longest), 0; quiet < quietSteps && time.Now().Before(deadline); time.Sleep(step) {
		status, err := lab.Status()
		quiet++
		if err == nil && slices.ContainsFunc(status.Links, func(l emu.LabLink) bool { return l.InFlight.Packets > 0 }) {
			quiet = 0
		}
	}
}

// shellLink applies the flags to a link, and names the flag at fault.
func shellLink(command *cobra.Command, link scenario.Link) (scenario.Link, error) {
	flags, flagOf := command.Flags(), map[string]string{}
	var settings []string
	for _, way := range []string{"", "down-", "up-"} {
		if flags.Changed(way+"rate") && flags.Changed(way+"trace") {
			return link, usageError{fmt.Errorf("give --%srate or --%strace, not both", way, way)}
		}
		for _, key := range shellKeys {
			if flag := flags.Lookup(way + key[0]); flag.Changed {
				value := flag.Value.String()
				if key[0] == "trace" {
					value = strconv.Quote(value)
				}
				setting := strings.Replace(flag.Name, "-", ".", 1) + "=" + value
				settings, flagOf[setting] = append(settings, setting), "--"+flag.Name+" "+flag.Value.String()
			}
		}
	}
	link, err := link.With(settings...)
	if bad, ok := errors.AsType[*scenario.Error](err); ok {
		for i := range bad.Problems {
			bad.Problems[i].Argument, bad.Problems[i].Field = flagOf[bad.Problems[i].Argument], ""
		}
		bad.Problems = slices.Compact(bad.Problems)
	}
	return link, err
}

type hostPort struct {
	network string
	number  uint16
}

func parsePorts(texts []string) (ports []hostPort, err error) {
	for _, text := range texts {
		digits, network, _ := strings.Cut(text, "/")
		number, err := strconv.ParseUint(digits, 10, 16)
		port := hostPort{cmp.Or(strings.ToLower(network), "tcp"), uint16(number)}
		if err != nil || number == 0 || port.network != "tcp" && port.network != "udp" {
			return nil, usageError{fmt.Errorf("--port: %.40q is not a port; write it as 8080 or 4433/udp", text)}
		}
		if !slices.Contains(ports, port) {
			ports = append(ports, port)
		}
	}
	return ports, nil
}
