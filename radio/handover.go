package radio

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// A3 configures handover on event A3 of TS 36.331: a neighbour is better than the serving cell.
type A3 struct {
	Enabled bool
	// The neighbour must be stronger by more than Hysteresis + Offset, for the whole TimeToTrigger.
	Hysteresis, Offset unit.DB
	TimeToTrigger      time.Duration
	// Filter is the coefficient k of the layer 3 filter. 0 turns the filter off.
	Filter int
	// Interruption is how long the UE then neither sends nor receives. It does not apply under [Config.ConnectAll].
	Interruption time.Duration
}

const (
	// filterPeriod is the sampling period for which the filter's coefficient is defined.
	filterPeriod = 200 * time.Millisecond
	// settled is how near the filter must be to its input for a UE at rest to stop measuring.
	settled = 0.001
)

// weight returns the share of a new sample in the filter, such that its time response is the same at any step.
func (a A3) weight(step time.Duration) unit.DBm {
	return unit.DBm(1 - math.Pow(1-math.Exp2(-float64(a.Filter)/4), float64(step)/float64(filterPeriod)))
}

// compare filters a UE's latest measurements and starts or stops each neighbour's timer. It reports whether
// measuring again in the same place could change anything.
func (m *Model) compare(now time.Duration, u *terminal) (unsettled bool) {
	a3 := m.config.Handover
	if !a3.Enabled || !u.roams {
		return false
	}
	for i := range u.paths {
		gap := m.received(u, i) - u.paths[i].filtered
		u.paths[i].filtered += m.filterWeight * gap
		unsettled = unsettled || math.Abs(float64(gap)) > settled
	}
	if u.interrupted() {
		return true
	}
	serving := &u.paths[u.serving]
	u.triggers = linkmodel.Never
	for i := range u.paths {
		p := &u.paths[i]
		stronger := p.coverage == serving.coverage && p.coverage != outOfRange &&
			unit.DB(p.filtered-serving.filtered) > a3.Hysteresis+a3.Offset
		if p == serving || !stronger && p.coverage <= serving.coverage {
			p.better = linkmodel.Never
			continue
		}
		p.better = min(p.better, now)
		u.triggers = min(u.triggers, p.better+a3.TimeToTrigger)
	}
	return unsettled || u.triggers != linkmodel.Never
}

// best returns the best of the cells that are eligible: by coverage first, and then by filtered power.
func (u *terminal) best(eligible func(*path) bool) int {
	var best *path
	var cell int
	for i := range u.paths {
		p := &u.paths[i]
		if eligible(p) && (best == nil || p.coverage > best.coverage || p.coverage == best.coverage && p.filtered > best.filtered) {
			best, cell = p, i
		}
	}
	return cell
}

func (m *Model) handOver(now time.Duration, u *terminal) {
	a3 := m.config.Handover
	m.count(u, -1)
	u.left, u.serving = u.serving, u.best(func(p *path) bool { return p.better <= now-a3.TimeToTrigger })
	m.count(u, 1)
	for i := range u.paths {
		u.paths[i].better = linkmodel.Never
	}
	u.triggers, u.resumes = linkmodel.Never, now+a3.Interruption
	if m.config.ConnectAll {
		u.resumes = now
	}
	m.connect(now, u)
	m.disturb(now)
}
