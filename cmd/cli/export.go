package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/workload/replay"
)

func init() { subcommands = append(subcommands, newExportCommand) }

func newExportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "export DIR --out FILE",
		Short:   "Write a run's requests as a trace for libCacheSim",
		Long:    "Write a run's requests as CSV if FILE ends in .csv, and otherwise in libCacheSim's oracleGeneral format.",
		Example: "  vremu export runs/mine --out mine.oracleGeneral",
		Args:    cobra.ExactArgs(1),
	}
	out := command.Flags().String("out", "", "the `file` to write; it must not exist")
	cell := command.Flags().String("cell", "", "keep the requests that came through the cell of this `name`")
	command.RunE = func(command *cobra.Command, args []string) error {
		if *out == "" {
			return usageError{errors.New("--out is required")}
		}
		requests, sizeOf, err := emu.Requested(command.Context(), args[0], *cell)
		if err != nil {
			return err
		}
		write := replay.WriteOracleGeneral
		if strings.EqualFold(filepath.Ext(*out), ".csv") {
			write = replay.WriteCSV
		}
		if err := writeOut(*out, func(file io.Writer) error { return write(file, requests, sizeOf) }); err != nil {
			return err
		}
		fmt.Fprintf(command.ErrOrStderr(), "Wrote %d requests to %s\n", len(requests), *out)
		return nil
	}
	return command
}
