package station

import (
	"math"
	"math/bits"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Key names work at a node that everyone who wants it shares. It is a hash: among the few pieces of work under way
// at one node, 63 bits do not collide.
type Key uint64

// Unshared is the key of work that nobody may join.
const Unshared Key = 0

// StepKey names a step that a node carries out or fetches. Only identical steps are shared, and a step waits only for
// smaller ones, so no two can wait for each other. Each read of the node's own cache counts, so those are [Unshared].
func StepKey(node scheme.NodeID, step *scheme.Step) Key {
	if step.Node == node && step.Op == scheme.OpRead {
		return Unshared
	}
	return stepKey(step)
}

func stepKey(step *scheme.Step) Key {
	// No two operations have both the same length and the same third letter.
	key := mix(mix(itemKey(step.Item), Key(step.Node)), Key(len(step.Op))<<8|Key(step.Op[2]))
	if step.Keep {
		key = mix(key, 1)
	}
	for _, victim := range step.Replaces {
		key = mix(key, itemKey(victim))
	}
	if p := &step.Pose; step.Op == scheme.OpRender {
		for _, value := range [...]float64{float64(p.Yaw), float64(p.Pitch), float64(p.Roll), float64(p.X), float64(p.Y), float64(p.Z)} {
			key = mix(key, Key(math.Float64bits(value)))
		}
	}
	for i := range step.Inputs {
		key = mix(key, stepKey(&step.Inputs[i]))
	}
	return key | 1
}

func itemKey(i content.Item) Key {
	return mix(mix(Key(i.Video)<<32|Key(i.Segment), Key(i.Row)<<40|Key(i.Column)<<20|Key(i.Level)), 0) | 1
}

func mix(a, b Key) Key {
	high, low := bits.Mul64(uint64(a)^0xa0761d6478bd642f, uint64(b)^0xe7037ed1a0b428db)
	return Key(high ^ low)
}

// Sizes gives the calibrated sizes of what only pixel work could make.
type Sizes interface {
	PartSize(pose content.Pose, tiles []content.Item) unit.Size
	SynthesisedSize(view content.Item, original unit.Size) unit.Size
}

// ResultSize returns the size of what a step computes when no pixel work is done. original is that of the step's item.
func ResultSize(step *scheme.Step, original unit.Size, sizes Sizes) unit.Size {
	switch step.Op {
	case scheme.OpSynthesise:
		return max(1, sizes.SynthesisedSize(step.Item, original))
	case scheme.OpRender:
		return max(1, sizes.PartSize(step.Pose, step.Tiles()))
	default:
		return original
	}
}
