package model

import "github.com/vremu/vremu/nodes/station"

// trip is a request's share in a cell's trip to the core. The request that leads a trip carries it on, even after its
// own end, for as long as others share it.
type trip struct {
	// key names the trip that the request leads, until the cell has the whole answer or will not get it.
	key station.Key
	// sharers counts the others who still want that answer. waiting holds those who came before it began.
	sharers int
	waiting []*request
	// leader is set while the request shares another's trip.
	leader *request
}

func (r *request) gone() bool { return r.ended && (r.key == station.Unshared || r.sharers == 0) }

func (r *request) joinOrStartTrip() {
	key := r.TripKey()
	leader := r.cell.trips[key]
	if leader == nil {
		if key != station.Unshared {
			r.key, r.cell.trips[key] = key, r
		}
		r.engine.send(r.engine.path(r.cell, r.engine.core), r, reachedCore)
		return
	}
	r.leader, r.arena.shared, leader.arena.shared = leader, true, true
	leader.sharers++
	if leader.atCell.stream != nil && leader.atCell.begun {
		r.shareAnswer(leader.History, nil)
	} else {
		leader.waiting = append(leader.waiting, r)
	}
}

// answerAtCell tells the request, and those who wait for its trip, that the cell's answer has begun or failed.
func (r *request) answerAtCell(err error) {
	if r.knownAtCell != nil {
		r.History, r.knownAtCell = *r.knownAtCell, nil
	}
	history, waiting := r.History, r.waiting
	r.waiting = nil
	if r.atCell.stream == nil {
		r.endTrip()
	}
	if !r.ended {
		r.takeAnswer(&station.Answer{Err: err}, r.atCell)
	}
	for _, other := range waiting {
		if !other.ended {
			other.shareAnswer(history, err)
		}
	}
}

func (r *request) shareAnswer(history station.History, err error) {
	leader, body := r.leader, source{}
	if leader.atCell.stream != nil {
		body = r.arena.join(leader.atCell.stream)
	}
	r.plan.Deliver, r.planned = leader.plan.Deliver, leader.planned
	r.takeAnswer(&station.Answer{Joined: true, Plan: &r.plan.Deliver, History: history, Err: err}, body)
}

func (r *request) leaveTrip() {
	if leader := r.leader; leader != nil {
		r.leader = nil
		leader.sharers--
		leader.releaseIfGone()
	}
}

// releaseIfGone cancels the cell's part once nobody wants it.
func (r *request) releaseIfGone() {
	if r.gone() {
		r.endTrip()
		r.leaveCell()
	}
}

func (r *request) endTrip() {
	if r.key != station.Unshared {
		delete(r.cell.trips, r.key)
		r.key = station.Unshared
	}
}

func (r *request) leaveCell() {
	if left := r.atCell.stream; left != nil {
		r.atCell = source{}
		left.leave(r)
	}
}
