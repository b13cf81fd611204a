package main

import (
	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
)

// addRNIFlags gives run the flags of the RNI API. It returns the function that turns them into options.
func addRNIFlags(*cobra.Command) func() ([]emu.Option, error) {
	return func() ([]emu.Option, error) { return nil, nil }
}
