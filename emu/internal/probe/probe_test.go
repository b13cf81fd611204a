package probe

import (
	"errors"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/linkmodel"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAnEarlyPacketIsNoticed(t *testing.T) {
	if _, err := bare(t).DelayError(t.Context(), time.Minute, 1); !errors.Is(err, ErrEarly) {
		t.Errorf("got %v", err)
	}
}

// Whether the error holds is up to the host. That the audit knows is not.
func TestUnderSynthesisTheErrorHoldsOrTheRunIsInvalid(t *testing.T) {
	const delay, probes = 200 * us, 200
	link := shaped(t, linkmodel.Config{Delay: delay})
	stop, err := Synthesise(t.Context(), link.Clock)
	check(t, err)
	seen, err := link.DelayError(t.Context(), delay, probes)
	_, stopErr := stop()
	check(t, errors.Join(err, stopErr, link.Clock.Close()))

	own := link.Clock.TakeLateness()
	audit := result.Fidelity{LatenessP99: result.InMilliseconds(own.P99), FreeMemory: 1 << 40}
	audit.Judge()
	if own.Count != probes || own.P50 <= 0 || audit.Valid && seen.P50 > 2*ms {
		t.Errorf("the reader saw %+v, the clock %+v, and the audit says %+v", seen, own, audit)
	}
}
