package cli

import (
	"fmt"
	"slices"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vremu/vremu/cmd/internal/compat"
)

const releases compat.Releases = "../internal/compat/testdata"

func TestReleasedFlags(t *testing.T) {
	var lines []string
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		command.InitDefaultHelpFlag()
		command.InitDefaultVersionFlag()
		lines = append(lines, command.CommandPath())
		add := func(flag *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s", command.CommandPath(), flag.Name, flag.Value.Type()))
			if flag.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s -%s is --%s", command.CommandPath(), flag.Shorthand, flag.Name))
			}
		}
		command.LocalFlags().VisitAll(add)
		command.InheritedFlags().VisitAll(add)
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	root := newRootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	visit(root)
	releases.GuardList(t, "flags.txt", lines)
}

// The outputs that have public types are in package compat's tests.
func TestReleasedCommandFields(t *testing.T) {
	releases.GuardList(t, "command-fields.txt", slices.Concat(
		compat.JSONFields[inspected]("inspect"),
		compat.JSONFields[popularityReport]("popularity"),
		compat.JSONFields[synthReport]("synth"),
	))
}
