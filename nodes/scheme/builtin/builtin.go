// Package builtin registers the schemes that ship with vremu, one file per family. Import it for that effect.
package builtin

import "github.com/vremu/vremu/nodes/scheme"

func register(definitions ...scheme.Definition) {
	for _, definition := range definitions {
		scheme.Register(definition)
	}
}
