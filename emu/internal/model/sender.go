package model

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel"
)

const (
	initialWindow = 32 * packetBytes
	largestWindow = 10_000 * packetBytes
	// The pacer sends at this many windows per round trip, after a first burst.
	pacingGain  = 1.25
	pacingBurst = 10 * packetBytes
)

// sender is a connection's congestion window and pacer, in rounds of one round trip. A round sends a window at most.
// If it sends half of one, what it sent is added to the window of the next.
type sender struct {
	at time.Duration
	// finalWindow is what window will be once the backlog is gone.
	window, finalWindow float64
	// backlog is what waits to be sent, and credit what the pacer would let out at once.
	backlog, credit float64
	roundEnd        time.Duration
	sentInRound     float64
}

// add queues bytes, and returns when the last of them would leave if the links were no limit.
func (s *sender) add(now, roundTrip time.Duration, bytes, loss float64) time.Duration {
	limit := largestWindow
	if loss > 0 {
		limit = min(limit, max(2, 1.22/math.Sqrt(loss))*packetBytes) // Reno's mean window
	}
	if s.window == 0 {
		s.window, s.credit = initialWindow, pacingBurst
	}
	s.window = min(s.window, limit)
	s.run(now, roundTrip, limit)
	pace := pacingGain * s.window / float64(roundTrip)
	s.credit = min(s.credit+pace*float64(now-s.at), max(pacingBurst, pace*float64(2*time.Millisecond)))
	s.at, s.backlog = now, s.backlog+bytes
	future := *s
	future.run(linkmodel.Never, roundTrip, limit)
	s.finalWindow = future.window
	return future.at
}

// run sends until the backlog is gone or the time has come.
func (s *sender) run(until, roundTrip time.Duration, limit float64) {
	for s.backlog > 0 && s.at < until {
		if s.at >= s.roundEnd {
			if s.sentInRound > s.window/2 {
				s.window = min(s.window+s.sentInRound, limit)
			}
			if s.window == limit && s.backlog > 2*limit {
				// Rounds are now all alike.
				rounds := min(time.Duration(s.backlog/limit)-1, (until-s.at)/roundTrip)
				s.at, s.backlog = s.at+rounds*roundTrip, s.backlog-float64(rounds)*limit
			}
			s.roundEnd, s.sentInRound = s.at+roundTrip, 0
		}
		pace, end := pacingGain*s.window/float64(roundTrip), min(s.roundEnd, until)
		sent := max(0, min(s.backlog, s.window-s.sentInRound, s.credit+pace*float64(end-s.at)))
		s.backlog -= sent
		if s.backlog <= 0 {
			end = s.at + time.Duration(max(0, sent-s.credit)/pace)
		}
		s.at, s.sentInRound, s.credit = end, s.sentInRound+sent, max(0, s.credit-sent)
	}
}
