package model

import (
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/station"
)

// baseTile is what has become of a base that an enhancement depends on. It outlives the base's request.
type baseTile struct {
	ended, decoded bool
	// waiting is the enhancement, if it has come first.
	waiting *request
}

// pairLayers ties a tile that is asked for by itself to its other layer.
func (r *request) pairLayers() {
	if r.engine.scenario.Workload.Arrivals != scenario.GoP {
		return
	}
	if base, isBase := r.ue.bases.Pair(r.Item); isBase {
		r.asBase = base
	} else {
		r.base = base
	}
}

// decodeAfterBase is given an enhancement that has come.
func (r *request) decodeAfterBase() {
	switch {
	case r.ended:
	case r.base.decoded:
		r.decode()
	case r.base.ended:
		r.end(result.Failed, station.ErrNoBase.Error())
	default:
		r.base.waiting = r
	}
}

func (e *Engine) baseEnded(base *baseTile, decoded bool) {
	base.ended, base.decoded = true, decoded
	if base.waiting != nil {
		e.at(e.now, action(base.waiting.decodeAfterBase), 0)
	}
}
