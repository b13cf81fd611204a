package model

import (
	"testing"
	"time"
)

const roundTrip = 100 * time.Millisecond

// 47, 95 and then 169 of the 311 kB that 300 kB take on the wire: the last leaves in the third round.
func TestSlowStartDoublesEachRound(t *testing.T) {
	var s sender
	if leaves := s.add(0, roundTrip, 311e3, 0); leaves < 250*time.Millisecond || leaves > 300*time.Millisecond {
		t.Errorf("the last byte leaves after %v", leaves)
	}
}

func TestManySmallBodiesLeaveAsOneLargeOne(t *testing.T) {
	var one, many sender
	var last time.Duration
	for i := range 100 {
		last = many.add(time.Duration(i)*time.Millisecond, roundTrip, 30e3, 0)
	}
	if whole := one.add(0, roundTrip, 3e6, 0); (last - whole).Abs() > time.Millisecond {
		t.Errorf("100 bodies have left after %v, and one of their sum after %v", last, whole)
	}
}

func TestLossCapsTheRate(t *testing.T) {
	var s sender
	const bytes = 1000 * 12.2 * packetBytes // a thousand windows at 1% loss
	if leaves := s.add(0, roundTrip, bytes, 0.01); (leaves - 1000*roundTrip).Abs() > roundTrip {
		t.Errorf("the last byte leaves after %v", leaves)
	}
}
