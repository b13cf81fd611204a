package emu

import (
	"cmp"
	"runtime/debug"
)

// version is set by the linker when make builds the program.
var version string

// Version returns the release or commit that this program was built from, or "unknown".
func Version() string {
	const module = "github.com/vremu/vremu"
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, candidate := range append([]*debug.Module{&build.Main}, build.Deps...) {
			// A replaced module was not built from the version that was required.
			built := cmp.Or(candidate.Replace, candidate).Version
			if candidate.Path == module && built != "" && built != "(devel)" {
				return built
			}
		}
	}
	return "unknown"
}
