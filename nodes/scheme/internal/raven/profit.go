package raven

import (
	"errors"
	"slices"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

var (
	popularitySource = scheme.ChoiceSetting("popularity", "given beforehand, or learned by counting requests", "given", "learned")
	storageWeight    = scheme.FloatSetting("storage_weight", "the weight of size in a rung's profit", 1, 1e-6, 1e6)
	processingWeight = scheme.FloatSetting("processing_weight", "the weight of transcoding in a rung's profit", 1, 0, 1e6)
)

// profits holds the constants of Eq. 2 and 3. A rung's profit is its segment's popularity times a factor of its level.
type profits struct {
	scheme.Setup
	budget      budget
	alpha, beta float64
	sizes       []float64 // by level, over that of the top one
	// videos and segments give the popularity as a product. They are nil if it is learned.
	videos, segments []float64
}

func newProfits(setup scheme.Setup, b budget) (*profits, error) {
	p := &profits{Setup: setup, budget: b, alpha: storageWeight.In(setup), beta: processingWeight.In(setup)}
	for level := range setup.Catalogue.Levels {
		p.sizes = append(p.sizes, float64(setup.SizeOf(content.Item{Level: level}))/float64(setup.SizeOf(content.Item{})))
	}
	if popularitySource.In(setup) == "learned" {
		return p, nil
	}
	if setup.Oracle.VideoShare == nil || setup.Oracle.Demand == nil {
		return nil, errors.New("the popularity is not known beforehand; set scheme.popularity: learned")
	}
	for video := range setup.Catalogue.Videos {
		p.videos = append(p.videos, setup.Oracle.VideoShare(video))
	}
	first := slices.Index(p.videos, slices.Max(p.videos))
	for segment := range setup.Catalogue.Segments {
		p.segments = append(p.segments, setup.Oracle.Demand(content.Item{Video: first, Segment: segment}))
	}
	return p, nil
}

// mix returns the share of a cell's UEs on each level: the highest that an equal share of the air time carries,
// or else the lowest. Without readings the levels count alike.
func (p *profits) mix(readings []scheme.RadioReading) []float64 {
	mix := make([]float64, len(p.sizes))
	if len(readings) == 0 {
		return slices.Repeat([]float64{1 / float64(len(mix))}, len(mix))
	}
	for _, reading := range readings {
		level := 0
		for level < len(mix)-1 && p.Ladder[level] > reading.Achievable/unit.Rate(len(readings)) {
			level++
		}
		mix[level]++
	}
	for level := range mix {
		mix[level] /= float64(len(readings))
	}
	return mix
}

// factors returns each level's profit per unit of popularity, at a cell with so much power free. A level serves its own
// share of the UEs, and those of the lower levels, nearest first, while their transcodings fit in that power:
//
//	factor = share served ÷ (alpha × size + beta × power used)
//
// If not even the cheapest transcoding fits, it is the level's own share ÷ size.
func (p *profits) factors(mix []float64, free share) []float64 {
	factors, last := make([]float64, len(mix)), len(mix)-1
	direct := last == 0 || free < p.budget.cost(last-1, last)
	for level := range factors {
		if direct {
			factors[level] = mix[level] / p.sizes[level]
			continue
		}
		served, power := mix[level], share(0)
		for lower := level + 1; lower <= last && power+p.budget.cost(level, lower) <= free; lower++ {
			served += mix[lower]
			power += p.budget.cost(level, lower)
		}
		factors[level] = served / (p.alpha*p.sizes[level] + p.beta*float64(power)/float64(wholeMachine))
	}
	return factors
}
