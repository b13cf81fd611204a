// Package trace reads measured link capacity and replays it. docs/links.md describes the formats.
package trace

import (
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Format names the layout of a trace file.
type Format string

// The formats.
const (
	Mahimahi  Format = "mahimahi"
	Columns   Format = "columns" // time and rate
	GNetTrack Format = "gnettrack"
	Sabre     Format = "sabre"
)

// Trace is a capacity that varies. It is read-only, and safe for concurrent use.
type Trace struct {
	// Path is the file's absolute path.
	Path   string
	Format Format
	// Duration is the period with which the trace loops.
	Duration time.Duration
	// Samples counts the rows or entries that were used.
	Samples int
	// Reading says in words how the file's numbers were taken.
	Reading string
	// Warnings says what was left out or is in doubt.
	Warnings []string

	// By times[i], bytes[i] have been sent. The last time is Duration. Between two times the curve is a straight
	// line, or for mahimahi flat until it steps up.
	times []time.Duration
	bytes []float64
}

func (t *Trace) total() float64 { return t.bytes[len(t.bytes)-1] }

// Mean returns the rate over one whole period. It is above zero.
func (t *Trace) Mean() unit.Rate { return unit.Rate(8 * t.total() / t.Duration.Seconds()) }

// LongestOutage returns the longest stretch, perhaps across the loop's end, in which nothing can be sent.
func (t *Trace) LongestOutage() (longest time.Duration) {
	var stretch time.Duration
	for range 2 {
		for i := 1; i < len(t.times); i++ {
			flat := t.bytes[i] == t.bytes[i-1]
			if flat || t.Format == Mahimahi {
				stretch += t.times[i] - t.times[i-1]
			}
			longest = max(longest, stretch)
			if !flat {
				stretch = 0
			}
		}
	}
	return longest
}

// From returns the capacity of a link on which the trace starts at epoch, and loops.
func (t *Trace) From(epoch time.Duration) linkmodel.Capacity { return replay{t, epoch} }

type replay struct {
	*Trace
	epoch time.Duration
}

func (r replay) BytesBy(at time.Duration) float64 {
	loops, rest := (at-r.epoch)/r.Duration, (at-r.epoch)%r.Duration
	if rest < 0 {
		loops, rest = loops-1, rest+r.Duration
	}
	next, _ := slices.BinarySearch(r.times, rest+1)
	height := r.bytes[next-1]
	if r.Format != Mahimahi {
		height += (r.bytes[next] - height) * float64(rest-r.times[next-1]) / float64(r.times[next]-r.times[next-1])
	}
	return float64(loops)*r.total() + height
}

func (r replay) TimeOf(bytes float64) time.Duration {
	// Without this allowance, rounding could hold a packet that ends just as an outage begins until it is over.
	const noise = 1e-3
	loops := math.Ceil((bytes-noise)/r.total()) - 1
	if loops*float64(r.Duration) >= float64(linkmodel.Never/4) {
		return linkmodel.Never
	}
	rest := bytes - loops*r.total()
	next, _ := slices.BinarySearch(r.bytes, min(rest-noise, r.total()))
	at := r.times[next]
	if r.Format != Mahimahi && next > 0 {
		share := min(1, (rest-r.bytes[next-1])/(r.bytes[next]-r.bytes[next-1]))
		at = r.times[next-1] + linkmodel.CeilNanoseconds(share*float64(at-r.times[next-1]))
	}
	return r.epoch + time.Duration(loops)*r.Duration + at
}

func newTrace(format Format, reading string) *Trace {
	return &Trace{Format: format, Reading: reading, times: []time.Duration{0}, bytes: []float64{0}}
}

// hold extends the trace by a stretch at one rate.
func (t *Trace) hold(rate unit.Rate, length time.Duration) {
	t.add(t.Duration+length, float64(rate)*length.Seconds()/8)
}

// add raises the curve by bytes at a time that is not before its end.
func (t *Trace) add(at time.Duration, bytes float64) {
	if at > t.Duration {
		t.times, t.bytes, t.Duration = append(t.times, at), append(t.bytes, t.total()), at
	}
	t.bytes[len(t.bytes)-1] += bytes
}
