package model

import (
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes"
)

// baseTile is what has become of a base that an enhancement depends on. It outlives the base's request.
type baseTile struct {
	ended, decoded bool
	// waiting is the enhancement, if it has come first.
	waiting *request
}

// findBase ties an enhancement to its base, which was issued at the same instant.
func (r *request) findBase() {
	if r.asked.Item.Level == 0 || r.engine.scenario.Workload.Arrivals != scenario.GoP {
		return
	}
	base := r.asked.Item
	base.Level = 0
	for other := r.older; other != nil && other.due == r.due && r.base == nil; other = other.older {
		if other.ue == r.ue && other.asked.Item == base {
			r.base = &baseTile{}
			other.asBase = r.base
		}
	}
}

// decodeAfterBase is given an enhancement that has come.
func (r *request) decodeAfterBase() {
	switch {
	case r.ended:
	case r.base.decoded:
		r.decode()
	case r.base.ended:
		r.end(result.Failed, nodes.ErrNoBase.Error())
	default:
		r.base.waiting = r
	}
}

func (e *Engine) baseEnded(base *baseTile, decoded bool) {
	if base.ended, base.decoded = true, decoded; base.waiting != nil {
		e.at(e.now, action(base.waiting.decodeAfterBase), 0)
	}
}
