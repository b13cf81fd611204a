package content

import (
	"fmt"
	"slices"
)

// Kind names a kind of content. Code that depends on the kind asks [Kind.Has] what the content can do, so that it
// also serves the kinds that are added later.
type Kind string

// The built-in kinds.
const (
	Views  Kind = "views"  // a grid of camera views; one can be synthesised from two others
	Ladder Kind = "ladder" // one picture at several qualities; a rung can be transcoded to a lower one
	Tiles  Kind = "tiles"  // an equirectangular picture cut into a grid, in layers; a viewport is rendered from some
)

// Capability is something that content can do. Several are joined with |.
type Capability uint

// Each of the first three gives a meaning to an item's row, column and level, so a kind has at most one of them.
// With none, a segment is a single item.
const (
	// Synthesis: rows and columns are camera views. A viewer watches one, which can be synthesised from two others.
	Synthesis Capability = 1 << iota
	// Transcoding: levels are the rungs of a ladder. A viewer watches one, which can be transcoded from a higher one.
	Transcoding
	// Viewports: rows and columns are the tiles of a panorama, and levels are their layers. A viewer watches a
	// viewport, which is rendered from the tiles that its pose needs.
	Viewports
	// WholeSegments: an item's real payload plays for a segment's duration. Without this it is one frame.
	WholeSegments
)

type definition struct {
	kind         Kind
	capabilities Capability
}

// definitions changes only during initialisation, so it needs no lock.
var definitions = []definition{{Views, Synthesis}, {Ladder, Transcoding}, {Tiles, Viewports}}

// Define says what a new kind can do. media.Register calls it, and adds where the kind's items come from.
// Call it from an init function only. It panics if the name is taken, or if the capabilities exclude each other.
func Define(kind Kind, capabilities Capability) {
	if kind == "" || slices.Contains(Kinds(), kind) {
		panic(fmt.Sprintf("content: the kind %q is unnamed or defined twice", kind))
	}
	if !slices.Contains([]Capability{0, Synthesis, Transcoding, Viewports}, capabilities&^WholeSegments) {
		panic(fmt.Sprintf("content: the kind %q may have only one of Synthesis, Transcoding and Viewports", kind))
	}
	definitions = append(definitions, definition{kind, capabilities})
}

// Kinds returns every kind, the built-in ones first.
func Kinds() []Kind {
	kinds := make([]Kind, len(definitions))
	for i, d := range definitions {
		kinds[i] = d.kind
	}
	return kinds
}

func (k Kind) capabilities() Capability {
	for _, d := range definitions {
		if d.kind == k {
			return d.capabilities
		}
	}
	return 0
}

// Has reports whether the kind has all of some capabilities. An unknown kind has none.
func (k Kind) Has(capabilities Capability) bool { return k.capabilities()&capabilities == capabilities }

// ServesAs reports whether the kind can do all that another can, so that what was written for that one works on it.
// A kind without capabilities asks for nothing that could be tested, and only it serves as itself.
func (k Kind) ServesAs(other Kind) bool {
	needed := other.capabilities()
	return k == other || needed != 0 && k.Has(needed)
}
