package linkmodel

import (
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Lateness summarises how long after their due times things happened. Percentiles are high by at most 1%.
type Lateness struct {
	Count              int64
	P50, P95, P99, Max time.Duration
}

// LatenessRecorder gathers a [Lateness] in fixed memory. It is safe for concurrent use; the zero value is ready.
type LatenessRecorder struct {
	mu        sync.Mutex
	histogram *hdrhistogram.Histogram
}

const longestLateness = time.Hour

// Record adds one observation. A negative one counts as on time.
func (r *LatenessRecorder) Record(late time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.histogram == nil {
		r.histogram = hdrhistogram.New(1, int64(longestLateness), 2)
	}
	_ = r.histogram.RecordValue(int64(min(max(late, 0), longestLateness))) // fails only out of range
}

// Take returns what was recorded since the last call.
func (r *LatenessRecorder) Take() Lateness { return r.summarise(true) }

func (r *LatenessRecorder) summarise(forget bool) Lateness {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.histogram == nil || r.histogram.TotalCount() == 0 {
		return Lateness{}
	}
	if forget {
		defer r.histogram.Reset()
	}
	at := func(percent float64) time.Duration { return time.Duration(r.histogram.ValueAtQuantile(percent)) }
	return Lateness{Count: r.histogram.TotalCount(), P50: at(50), P95: at(95), P99: at(99), Max: at(100)}
}
