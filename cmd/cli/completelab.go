package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/nodes/scheme"
)

func labNames(*cobra.Command, []string) []string {
	names, _ := emu.Labs()
	return names
}

// fromLab completes names of the lab that the command would act on.
func fromLab(names func(*emu.LabStatus) []string) cobra.CompletionFunc {
	return oneOf(func(command *cobra.Command, _ []string) []string {
		given, _ := command.Flags().GetString("name")
		name, err := chooseLab(given)
		if err != nil {
			return nil
		}
		status, err := emu.OpenLab(name).Status()
		if err != nil {
			return nil
		}
		return distinct(names(status))
	})
}

func labNodeNames(status *emu.LabStatus) (names []string) {
	for _, node := range status.Nodes {
		names = append(names, node.Name)
	}
	return names
}

func labUENames(status *emu.LabStatus) (names []string) {
	for _, node := range status.Nodes {
		if node.Role == scheme.UE {
			names = append(names, node.Name)
		}
	}
	return names
}

func labTargetNames(status *emu.LabStatus) []string {
	ues := labUENames(status)
	names := slices.Clone(ues)
	for _, link := range status.Links {
		if !slices.Contains(ues, link.From) && !slices.Contains(ues, link.To) {
			names = append(names, link.Name)
		}
	}
	return names
}
