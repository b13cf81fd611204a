package experiment

import (
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel/random"
)

// Pass is one stretch of requests: the warm-up, the lead-in, or those that are measured. Every request of one has
// ended before the next begins.
type Pass struct {
	Scenario *scenario.Scenario
	Workload *workload.Workload
	// Offset is the scheme's time at the start of the pass. The measured one starts at 0.
	Offset time.Duration
}

// Measured returns the pass whose requests make the result.
func (r *Run) Measured() *Pass { return &Pass{Scenario: r.Scenario, Workload: r.Workload} }

// preparePasses makes the warm-up and the lead-in, if the scenario has them.
func (r *Run) preparePasses() (err error) {
	s, next := r.Scenario, r.Measured()
	if s.LeadIn > 0 && s.Workload.Arrivals != scenario.Replay {
		if r.LeadIn, err = next.before("lead-in", s.LeadIn); err != nil {
			return err
		}
		next = r.LeadIn
	}
	if s.Warmup > 0 {
		r.Warmup, err = next.before("warmup", s.Warmup)
	}
	return err
}

// before returns a pass that comes before p. It has no events, and the same viewers with other draws, so it does not
// change the requests that are measured.
func (p *Pass) before(name string, length time.Duration) (*Pass, error) {
	s := *p.Scenario
	s.Duration, s.Events = length, nil
	redrawn := s
	redrawn.Seed = random.Stream(s.Seed, name).Uint64()
	viewers, err := workload.New(&redrawn)
	return &Pass{Scenario: &s, Workload: viewers, Offset: p.Offset - length - s.Workload.Timeout}, err
}
