// Package player is a viewer of segmented video: a buffer, a choice of bit rate, and the quality of experience that
// results. It has no clock and does no I/O, so that every engine drives the same code:
//
//	at, level := p.Next(now) // wait until at, and ask for the next segment at that level
//	p.Received(now, level, size, 0) // or p.Failed(now)
//
// One request is open at a time. A time before the latest one given counts as the latest.
package player

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	// memory is how many downloads the estimate of throughput rests on.
	memory = 5
	// retryShare of a segment's duration passes between a failure and the next request.
	retryShare = 0.25
)

// Config describes a player and its content.
type Config struct {
	// Ladder holds the bit rate of each level, highest first.
	Ladder          []unit.Rate
	SegmentDuration time.Duration
	// Buffer is the most playing time that is held.
	Buffer time.Duration
	// Startup is the playing time needed to begin a video. Playing also begins when no further segment would fit.
	Startup time.Duration
}

// Validate says why a player cannot work with the configuration.
func (c Config) Validate() error {
	switch {
	case len(c.Ladder) == 0:
		return errors.New("the ladder has no bit rate")
	case c.SegmentDuration <= 0:
		return errors.New("a segment must last longer than 0s")
	case c.Buffer < c.SegmentDuration:
		return fmt.Errorf("a buffer of %v cannot hold a segment of %v", c.Buffer, c.SegmentDuration)
	case c.Startup < 0 || c.Startup > c.Buffer:
		return fmt.Errorf("a start-up of %v is not between 0s and the buffer of %v", c.Startup, c.Buffer)
	}
	for level, rate := range c.Ladder {
		if !(rate > 0) || math.IsInf(float64(rate), 0) || level > 0 && rate > c.Ladder[level-1] {
			return errors.New("the ladder's bit rates must be above 0, highest first")
		}
	}
	return nil
}

type state int

const (
	idle     state = iota // before the first video
	starting              // filling the buffer for a video's first picture
	playing
	stalled
	draining // playing out a video that has no more segments
)

// Player is one viewer's. It is not safe for concurrent use.
type Player struct {
	config   Config
	state    state
	now      time.Duration
	buffered time.Duration

	askedAt, retryAt time.Duration
	secondsPerBit    []float64 // of the latest downloads

	counts    Report // with only the counts and Rebuffering
	waited    time.Duration
	rates     unit.Rate
	lastLevel int // -1 at the start of a video
	tally     Tally
}

// New returns a player whose first video begins at the first call of Next or Restart.
func New(config Config) (*Player, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	config.Ladder = slices.Clone(config.Ladder)
	return &Player{config: config}, nil
}

// Next returns when to ask for the next segment, which is as soon as it fits in the buffer, and at which level: the
// highest within the harmonic mean of recent throughput, or else the lowest. The download is timed from at.
func (p *Player) Next(now time.Duration) (at time.Duration, level int) {
	p.begin(now)
	p.askedAt = max(p.now+max(p.buffered+p.config.SegmentDuration-p.config.Buffer, 0), p.retryAt)
	var sum float64
	for _, seconds := range p.secondsPerBit {
		sum += seconds
	}
	const rounding = 1e-9
	level = slices.IndexFunc(p.config.Ladder, func(rate unit.Rate) bool {
		return float64(rate)*sum <= float64(len(p.secondsPerBit))*(1+rounding)
	})
	if level < 0 || len(p.secondsPerBit) == 0 {
		level = len(p.config.Ladder) - 1
	}
	return p.askedAt, level
}

// Received takes the segment that was asked for. Level is the one of the ladder that was delivered, and the distance
// is 0 unless the segment was synthesised.
func (p *Player) Received(now time.Duration, level int, size unit.Size, synthesisDistance int) {
	p.begin(now)
	if size > 0 {
		p.secondsPerBit = append(p.secondsPerBit, max(p.now-p.askedAt, 0).Seconds()/(8*float64(size)))
		p.secondsPerBit = slices.Delete(p.secondsPerBit, 0, max(len(p.secondsPerBit)-memory, 0))
	}
	if p.lastLevel >= 0 && level != p.lastLevel {
		p.counts.Switches++
	}
	p.lastLevel = level
	p.counts.Segments++
	p.rates += p.config.Ladder[level]
	p.tally.Add(QualityOf(p.config.Ladder[level], p.config.Ladder[0]), synthesisDistance)

	p.buffered += p.config.SegmentDuration
	full := p.buffered+p.config.SegmentDuration > p.config.Buffer
	if p.state == stalled || p.state == starting && (p.buffered >= p.config.Startup || full) {
		p.state = playing
	}
}

// Failed says that the request brought nothing. The player forgets its throughput, and asks again at the lowest level
// after a quarter of a segment's duration.
func (p *Player) Failed(now time.Duration) {
	p.begin(now)
	p.counts.Failures++
	p.secondsPerBit = p.secondsPerBit[:0]
	p.retryAt = p.now + max(time.Duration(retryShare*float64(p.config.SegmentDuration)), 1)
}

// Finish says that the video has no more segments, and returns when it will have played out. The buffer then empties
// with no stall. Call Restart at that time for the next video.
func (p *Player) Finish(now time.Duration) (end time.Duration) {
	p.advance(now)
	if p.state != idle {
		p.state = draining
	}
	return p.now + p.buffered
}

// Restart begins a new video. What is buffered is dropped; the estimate of throughput is kept.
func (p *Player) Restart(now time.Duration) {
	p.advance(now)
	p.state, p.buffered, p.lastLevel = starting, 0, -1
	p.counts.Videos++
}

func (p *Player) begin(now time.Duration) {
	if p.state == idle {
		p.Restart(now)
	}
	p.advance(now)
}

func (p *Player) advance(now time.Duration) {
	elapsed := max(now-p.now, 0)
	p.now += elapsed
	switch p.state {
	case starting:
		p.waited += elapsed
	case stalled:
		p.counts.Rebuffering += elapsed
	case playing, draining:
		if p.state == playing && elapsed > p.buffered {
			p.state = stalled
			p.counts.Stalls++
			p.counts.Rebuffering += elapsed - p.buffered
		}
		p.buffered = max(p.buffered-elapsed, 0)
	}
}

// Report is a viewer's experience so far. A start-up or a stall that is not over counts up to the present.
type Report struct {
	Videos, Segments, Failures int
	// StartupDelay is the mean over the videos.
	StartupDelay time.Duration
	// Rebuffering is the total length of the Stalls.
	Rebuffering time.Duration
	Stalls      int
	// MeanRate is that of the levels of the segments received.
	MeanRate unit.Rate
	// Switches counts changes of level within a video.
	Switches int
	// Quality, Variation and QoE are modelled, as [Tally] says.
	Quality, Variation unit.DB
	QoE                float64
}

// Report changes nothing in the player.
func (p *Player) Report(now time.Duration) Report {
	later := *p
	later.advance(now)
	report := later.counts
	report.StartupDelay = later.waited / time.Duration(max(report.Videos, 1))
	report.MeanRate = p.rates / unit.Rate(max(report.Segments, 1))
	report.Quality, report.Variation = p.tally.Quality(), p.tally.Variation()
	report.QoE = p.tally.QoE(report.Rebuffering, report.StartupDelay)
	return report
}
