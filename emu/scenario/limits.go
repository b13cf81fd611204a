package scenario

import (
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// The limits on a scenario as a whole, which docs/files.md states. The range of each key is in its table.
const (
	maxNodes        = 5000
	maxLinks        = 10_000
	maxItems        = 20_000_000_000 // in the catalogue
	maxRungs        = 16
	maxExpectations = 1000
	maxOverrides    = 10_000 // keys that Options sets
	maxProblems     = 20     // listed in one error

	maxTime     = 365 * 24 * time.Hour // sums of a few such times stay far from overflow
	maxDistance = 1_000_000            // metres from the origin of coordinates

	// fullPacket is the largest packet that a queue must have room for.
	fullPacket = 1500 * unit.Byte
)
