package linkmodel

import (
	"math/rand/v2"

	"github.com/vremu/vremu/linkmodel/unit"
)

// Loss is the Gilbert-Elliott model: a good and a bad state, each with its own loss, and a chance per packet of
// changing state. With only Good set, losses are independent. A lost packet has used its transmission time.
type Loss struct {
	Good, Bad     unit.Fraction // the chance of losing a packet in each state
	ToBad, ToGood unit.Fraction
}

// Mean returns the long-run share of packets lost.
func (l Loss) Mean() unit.Fraction {
	if l.ToBad == 0 {
		return l.Good
	}
	return (l.Good*l.ToGood + l.Bad*l.ToBad) / (l.ToBad + l.ToGood)
}

type lossState struct {
	draws *rand.Rand
	bad   bool
}

func (s *lossState) loses(model Loss) bool {
	happens := func(chance unit.Fraction) bool { return chance > 0 && s.draws.Float64() < float64(chance) }
	if s.bad {
		s.bad = model.ToBad > 0 && !happens(model.ToGood)
	} else {
		s.bad = happens(model.ToBad)
	}
	if s.bad {
		return happens(model.Bad)
	}
	return happens(model.Good)
}
