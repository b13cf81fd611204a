package scenario

import (
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
)

// The limits on a scenario as a whole, which docs/scenario.md repeats. The range of each key is in its table.
const (
	maxFileSize     = 8 * unit.MiB // holds the long form of the largest network
	maxDepth        = 16
	maxValues       = 500_000 // keys included and aliases expanded
	maxText         = 4096    // bytes of one key or value
	maxNodes        = 5000
	maxLinks        = 10_000
	maxItems        = 20_000_000_000 // in the catalogue
	maxRungs        = 16
	maxExpectations = 1000
	maxProblems     = 20 // listed in one error

	maxTime     = 365 * 24 * time.Hour // sums of a few such times stay far from overflow
	maxDistance = 1_000_000            // metres from the origin of coordinates

	// fullPacket is the largest packet that a queue must have room for.
	fullPacket = 1500 * unit.Byte
)

var documentLimits = document.Limits{Depth: maxDepth, Values: maxValues, Text: maxText}
