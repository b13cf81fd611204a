package result

import (
	"maps"
	"slices"
	"time"
)

const (
	// exactBelow is where samples start to be rounded to six digits, which bounds the memory that they can take.
	exactBelow = time.Second
	pageSize   = 1000
)

// Samples gathers times for a [Distribution]. The zero value is empty. It is not safe for concurrent use.
type Samples struct {
	// pages counts each microsecond below exactBelow. A page is made when it is first needed.
	pages   []*[pageSize]int64
	longer  map[time.Duration]int64
	count   int64
	seconds float64 // their sum, which could overflow a duration
}

// Add counts a time that is not negative, to the nearest microsecond.
func (s *Samples) Add(sample time.Duration) {
	s.seconds += sample.Seconds()
	step := time.Microsecond
	for limit := exactBelow; sample >= limit && limit < 1000*time.Hour; limit *= 10 {
		step *= 10
	}
	s.put(sample.Round(step), 1)
}

func (s *Samples) put(value time.Duration, count int64) {
	if s.count == 0 {
		s.pages, s.longer = make([]*[pageSize]int64, exactBelow/time.Microsecond/pageSize), map[time.Duration]int64{}
	}
	s.count += count
	if value >= exactBelow {
		s.longer[value] += count
		return
	}
	page := &s.pages[value/time.Microsecond/pageSize]
	if *page == nil {
		*page = new([pageSize]int64)
	}
	(*page)[value/time.Microsecond%pageSize] += count
}

// each yields the distinct values in rising order, with their counts.
func (s *Samples) each(visit func(time.Duration, int64)) {
	for number, page := range s.pages {
		for i := 0; page != nil && i < pageSize; i++ {
			if page[i] > 0 {
				visit(time.Duration(number*pageSize+i)*time.Microsecond, page[i])
			}
		}
	}
	for _, value := range slices.Sorted(maps.Keys(s.longer)) {
		visit(value, s.longer[value])
	}
}

// Merge adds another's samples.
func (s *Samples) Merge(other Samples) {
	other.each(s.put)
	s.seconds += other.seconds
}

// Count returns the number of samples.
func (s *Samples) Count() int { return int(s.count) }

// Distribution returns nil if there are no samples.
func (s *Samples) Distribution() *Distribution {
	if s.count == 0 {
		return nil
	}
	d := &Distribution{Mean: InMilliseconds(time.Duration(s.seconds / float64(s.count) * float64(time.Second)))}
	percents, fields := []int64{0, 50, 95, 99, 100}, []*Milliseconds{&d.Min, &d.P50, &d.P95, &d.P99, &d.Max}
	var seen int64
	s.each(func(value time.Duration, count int64) {
		seen += count
		for len(percents) > 0 && 100*seen >= percents[0]*s.count {
			*fields[0] = InMilliseconds(value)
			percents, fields = percents[1:], fields[1:]
		}
	})
	return d
}
