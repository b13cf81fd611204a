package result

import (
	"maps"
	"math"
	"slices"
	"time"
)

// exactBelow is where samples start to be rounded to six digits, which bounds the memory that they can take.
const exactBelow = time.Second

// Samples gathers times for a [Distribution]. The zero value is empty. It is not safe for concurrent use.
type Samples struct {
	counts  map[time.Duration]int
	count   int
	seconds float64 // their sum, which could overflow a duration
}

// Add counts a time, to the nearest microsecond.
func (s *Samples) Add(sample time.Duration) {
	if s.counts == nil {
		s.counts = map[time.Duration]int{}
	}
	s.count++
	s.seconds += sample.Seconds()
	step := time.Microsecond
	for limit := exactBelow; sample >= limit && limit < 1000*time.Hour; limit *= 10 {
		step *= 10
	}
	s.counts[sample.Round(step)]++
}

// Merge adds another's samples.
func (s *Samples) Merge(other Samples) {
	if s.counts == nil {
		s.counts = map[time.Duration]int{}
	}
	for value, count := range other.counts {
		s.counts[value] += count
	}
	s.count += other.count
	s.seconds += other.seconds
}

// Count returns the number of samples.
func (s *Samples) Count() int { return s.count }

// Distribution returns nil if there are no samples.
func (s *Samples) Distribution() *Distribution {
	if s.count == 0 {
		return nil
	}
	values := slices.Sorted(maps.Keys(s.counts))
	percentile := func(percent float64) Milliseconds {
		rank, i := int(math.Ceil(percent*float64(s.count)/100)), 0
		for seen := s.counts[values[0]]; seen < rank; seen += s.counts[values[i]] {
			i++
		}
		return InMilliseconds(values[i])
	}
	return &Distribution{
		Mean: InMilliseconds(time.Duration(s.seconds / float64(s.count) * float64(time.Second))),
		Min:  percentile(0), P50: percentile(50), P95: percentile(95), P99: percentile(99), Max: percentile(100),
	}
}
