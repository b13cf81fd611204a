// Package topologies holds the built-in scenarios. Each YAML file in this folder is one, under its base name.
package topologies

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
)

const extension = ".yaml"

//go:embed *.yaml
var files embed.FS

// Names returns the names of the built-in scenarios, in order.
func Names() []string {
	names, _ := fs.Glob(files, "*"+extension) // only a malformed pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	slices.Sort(names)
	return names
}

// Read returns the text of a built-in scenario, and whether there is one of that name.
func Read(name string) ([]byte, bool) {
	text, err := files.ReadFile(name + extension)
	return text, err == nil
}
