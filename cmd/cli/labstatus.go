package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
)

func newLabStatusCommand(name *string) *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show a lab's nodes, links, UEs and audit",
		Args:  cobra.NoArgs,
	}
	asJSON := command.Flags().Bool("json", false, "print JSON in place of the tables")
	strict := command.Flags().Bool("strict", false, "exit with 1 if the audit finds that the host has shaped the traffic")
	command.RunE = onLab(name, func(command *cobra.Command, lab emu.RemoteLab, _ []string) error {
		status, err := lab.Status()
		if err != nil {
			return err
		}
		if *asJSON {
			err = printIndented(command.OutOrStdout(), status)
		} else {
			_, err = fmt.Fprint(command.OutOrStdout(), describeLab(status))
		}
		if err == nil && *strict && !status.Fidelity.Valid {
			return fmt.Errorf("lab %s is invalid", status.Name)
		}
		return err
	})
	return command
}

func describeLab(status *emu.LabStatus) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Lab %s has been up for %.0f s, as process %d.\n\n%s\n\n", status.Name, status.Seconds, status.PID, nodeTable(status))
	links := newListing("Link", "From", "To", "Mbit/s", "Delay (ms)", "Delivered", "Queue drops", "Lost", "Outage drops")
	for _, l := range status.Links {
		rate := fmt.Sprintf("%.6g", l.Rate)
		if l.Outage {
			rate = "outage"
		} else if l.Rate == 0 {
			rate = "unlimited"
		}
		links.AppendRow(table.Row{l.Name, l.From, l.To, rate, l.Delay, l.Delivered.Packets, l.QueueDrops.Packets, l.Lost.Packets, l.DownDrops.Packets})
	}
	fmt.Fprintf(&text, "%s\n\n", links.Render())
	if len(status.UEs) > 0 {
		ues := newListing("UE", "Cell", "Position (m)", "SINR (dB)", "Handovers")
		for _, ue := range status.UEs {
			position := fmt.Sprintf("%.0f, %.0f", float64(ue.Position[0]), float64(ue.Position[1]))
			ues.AppendRow(table.Row{ue.Name, ue.Cell, position, fmt.Sprintf("%.1f", float64(ue.SINR)), ue.Handovers})
		}
		fmt.Fprintf(&text, "%s\nRadio rates and SINR are modelled.\n\n", ues.Render())
	}
	if status.RNI != "" {
		fmt.Fprintln(&text, "RNI API:", status.RNI)
	}
	if f := status.Fidelity; f.Valid {
		fmt.Fprintf(&text, "Audit: valid. Packets were late by %.2f ms at p50 and %.2f ms at p99.\n", f.LatenessP50, f.LatenessP99)
	}
	printLabTrouble(&text, status)
	return text.String()
}

func nodeTable(status *emu.LabStatus) string {
	nodes := newListing("Node", "Role", "Address", "Runs")
	for _, node := range status.Nodes {
		var runs []string
		if node.Builtin {
			runs = append(runs, "built-in")
		}
		if node.Command != "" {
			runs = append(runs, "command: "+node.Command)
		}
		if node.Log != "" {
			runs = append(runs, "log: "+node.Log)
		}
		nodes.AppendRow(table.Row{node.Name, node.Role, node.Address, strings.Join(runs, ", ")})
	}
	return nodes.Render()
}

func printLabTrouble(out io.Writer, status *emu.LabStatus) {
	printWarnings(out, status.Warnings)
	for _, reason := range status.Fidelity.Reasons {
		fmt.Fprintln(out, "Audit: INVALID:", reason)
	}
}
