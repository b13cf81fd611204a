package cli

import (
	"bytes"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/linkmodel/unit"
)

func init() { subcommands = append(subcommands, newDoctorCommand) }

func newDoctorCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "doctor",
		Short: "Measure what this host can carry, and name the limits to raise",
		Long:  "Measure what this host can carry, on loopback, and name the limits to raise. It changes nothing.",
		Args:  cobra.NoArgs,
	}
	asJSON := command.Flags().Bool("json", false, "print JSON")
	length := command.Flags().Duration("duration", 5*time.Second, "measure for about this `time`")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if *length < 100*time.Millisecond || *length > time.Hour {
			return usageError{fmt.Errorf("--duration %v is out of range; give 100ms to 1h", *length)}
		}
		fmt.Fprintf(command.ErrOrStderr(), "Measuring for about %v.\n", *length)
		c, err := emu.Examine(command.Context(), *length)
		if err != nil {
			return err
		}
		if *asJSON {
			return printIndented(command.OutOrStdout(), c)
		}
		var page bytes.Buffer
		fmt.Fprintf(&page, "Host:               %d cores of %s, Linux %s, %d MB free\n",
			c.Host.Cores, c.Host.CPU, c.Host.Kernel, c.FreeMemory/unit.MB)
		fmt.Fprintf(&page, "Delay error, idle:  %.3f ms at p50, %.3f ms at p99\n", c.Idle.P50, c.Idle.P99)
		fmt.Fprintf(&page, "Delay error, busy:  %.3f ms at p50, %.3f ms at p99\n", c.Busy.P50, c.Busy.P99)
		fmt.Fprintf(&page, "View synthesis:     %.0f views/s of 480x270 on all cores\n", c.Views)
		fmt.Fprintf(&page, "QUIC goodput:       %.0f Mbit/s over a 1 ms link, %.0f Mbit/s with none\n", c.Goodput, c.BareGoodput)
		fmt.Fprintf(&page, "Limits:             socket buffers of %v, %d open files\n\n", c.SocketBuffer, c.OpenFiles)
		fmt.Fprintln(&page, "These are ceilings, each with the host to itself. An item counts once for every node that sends it on.")
		if len(c.Advice) == 0 {
			fmt.Fprintln(&page, "No limit needs raising.")
		}
		for _, advice := range c.Advice {
			fmt.Fprintln(&page, "  -", advice)
		}
		_, err = page.WriteTo(command.OutOrStdout())
		return err
	}
	return command
}
