// Package builtin registers the schemes that ship with vremu. Import it for that effect.
package builtin

import (
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
	"github.com/vremu/vremu/nodes/scheme/internal/raven"
)

func init() {
	scheme.Register(generic.None())
	scheme.Register(generic.LRU())
	scheme.Register(generic.LFU())
	scheme.Register(generic.SynthesisLFU())
	scheme.Register(raven.JCCP())
}
