package result

import (
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

// maxDistinctErrors bounds the messages that a summary lists. The records keep them all.
const maxDistinctErrors = 20

// Tally sums records up as they come. Its memory follows the spread of MTP, not the number of requests.
// It is not safe for concurrent use.
type Tally struct {
	budget          time.Duration
	requests        Requests
	tiles, tileHits int
	outcomes        map[Outcome]*group
}

// NewTally returns an empty tally that counts requests within an MTP budget.
func NewTally(budget time.Duration) *Tally {
	t := &Tally{budget: budget, requests: Requests{Errors: map[string]int{}}, outcomes: map[Outcome]*group{}}
	for _, outcome := range Outcomes() {
		t.outcomes[outcome] = new(newGroup())
	}
	return t
}

// Add counts a record.
func (t *Tally) Add(record *Record) {
	t.requests.Issued++
	t.tiles += record.Tiles
	t.tileHits += record.TileHits
	switch record.Status {
	case Cancelled:
		t.requests.Cancelled++
	case Failed:
		t.requests.Failed++
		message := record.Error
		if t.requests.Errors[message] == 0 && len(t.requests.Errors) >= maxDistinctErrors {
			message = "other errors"
		}
		t.requests.Errors[message]++
	case Completed:
		t.requests.Completed++
		t.requests.Fallbacks += record.Fallbacks
		if record.Shared {
			t.requests.Shared++
		}
		t.outcomes[record.Outcome].add(record, t.budget)
	}
}

// Fill writes the request figures into a summary.
func (t *Tally) Fill(summary *Summary) {
	issued := t.requests.Issued
	summary.Requests = t.requests
	summary.Budget = InMilliseconds(t.budget)
	all := newGroup()
	for _, outcome := range Outcomes() {
		all.merge(t.outcomes[outcome])
	}
	summary.Latency = all.latency()
	summary.WithinBudget = share(all.withinBudget, issued)
	summary.HitRatio = share(t.requests.Completed-t.outcomes[FromOrigin].count, issued)
	summary.TileHitRatio = share(t.tileHits, t.tiles)
	summary.Outcomes = map[Outcome]OutcomeStat{}
	for outcome, group := range t.outcomes {
		summary.Outcomes[outcome] = OutcomeStat{
			Requests: group.count, Share: share(group.count, issued), Latency: group.latency(), Sources: group.sources,
		}
	}
}

func share(part, whole int) *unit.Fraction {
	if whole == 0 {
		return nil
	}
	return new(unit.Fraction(part) / unit.Fraction(whole))
}

// group sums up completed requests.
type group struct {
	count, withinBudget   int
	mtp                   Samples
	calibrated            bool
	sources               map[string]int
	stages                Stages[Milliseconds] // sums, which could overflow a duration
	computeCPU, decodeCPU time.Duration
	split                 JobSplit[time.Duration]
	bytes                 unit.Size
}

func newGroup() group { return group{sources: map[string]int{}} }

func (g *group) add(record *Record, budget time.Duration) {
	g.count++
	if record.MTP <= budget {
		g.withinBudget++
	}
	g.mtp.Add(record.MTP)
	g.calibrated = g.calibrated || record.Calibrated
	g.sources[record.Sources]++
	sums := g.stages.fields()
	for i, stage := range record.Stages.fields() {
		*sums[i] += Milliseconds(*stage) / Milliseconds(time.Millisecond)
	}
	g.computeCPU += record.ComputeCPU
	g.decodeCPU += record.DecodeCPU
	g.split.add(record.ComputeSplit)
	g.bytes += record.Bytes
}

func (g *group) merge(other *group) {
	g.count += other.count
	g.withinBudget += other.withinBudget
	g.mtp.Merge(other.mtp)
	g.calibrated = g.calibrated || other.calibrated
	for i, stage := range other.stages.fields() {
		*g.stages.fields()[i] += *stage
	}
	g.computeCPU += other.computeCPU
	g.decodeCPU += other.decodeCPU
	g.split.add(other.split)
	g.bytes += other.bytes
}

func (g *group) latency() Latency {
	if g.count == 0 {
		return Latency{}
	}
	mean := func(sum time.Duration) Milliseconds { return InMilliseconds(sum / time.Duration(g.count)) }
	var stages Stages[Milliseconds]
	for i, sum := range g.stages.fields() {
		*stages.fields()[i] = Milliseconds(math.Round(1000*float64(*sum)/float64(g.count)) / 1000)
	}
	latency := Latency{
		MTP: g.mtp.Distribution(), Stages: &stages, WithinBudget: share(g.withinBudget, g.count),
		MeanBytes: new(math.Round(float64(g.bytes) / float64(g.count))),
	}
	if !g.calibrated {
		latency.ComputeCPU, latency.DecodeCPU = new(mean(g.computeCPU)), new(mean(g.decodeCPU))
		latency.ComputeSplit = &JobSplit[Milliseconds]{mean(g.split.Decode), mean(g.split.Kernel), mean(g.split.Encode)}
	}
	return latency
}

func (s *JobSplit[T]) add(other JobSplit[T]) {
	s.Decode += other.Decode
	s.Kernel += other.Kernel
	s.Encode += other.Encode
}
