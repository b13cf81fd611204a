package workload

import (
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Ladder returns the bit rate of each level: the size of its first item over the time that the item plays for.
// Bit rates that the scenario states come first.
func Ladder(c scenario.Content, sizeOf func(content.Item) unit.Size) []unit.Rate {
	if len(c.Bitrates) > 0 {
		return c.Bitrates
	}
	span := c.FrameRate.Period()
	if c.HasWholeSegments() {
		span = c.SegmentDuration
	}
	rates := make([]unit.Rate, len(c.Levels))
	for level := range rates {
		rates[level] = unit.RateOf(sizeOf(content.Item{Level: level}), span)
	}
	return rates
}

// Session is a viewer with a player: a closed loop, with one request open at a time.
type Session struct {
	viewer *Viewer
	player *player.Player
	wanted content.Item
	// retry means that the wanted segment has not come yet.
	begun, retry bool
}

// Session returns the player at a UE.
func (w *Workload) Session(ue string, ladder []unit.Rate) (*Session, error) {
	s := w.scenario
	playing, err := player.New(player.Config{
		Ladder: ladder, SegmentDuration: s.Content.SegmentDuration, Buffer: s.Workload.Buffer, Startup: s.Workload.Startup,
	})
	return &Session{viewer: w.Viewer(ue), player: playing}, err
}

// Next returns the next request, which is due now or later.
func (s *Session) Next(now time.Duration) Request {
	if !s.retry {
		s.wanted = s.viewer.Next().Item
		if s.wanted.Segment == 0 && s.begun {
			now = s.player.Finish(now)
			if now >= s.viewer.workload.scenario.Duration {
				return Request{Due: now}
			}
			s.player.Restart(now)
		}
	}
	s.begun, s.retry = true, true
	request := Request{Item: s.wanted}
	request.Due, request.Item.Level = s.player.Next(now)
	return request
}

// Ended gives the player the result of its request.
func (s *Session) Ended(now time.Duration, record result.Record) {
	s.retry = record.Status != result.Completed
	if s.retry {
		s.player.Failed(now)
	} else {
		s.player.Received(now, record.Item.Level, record.Bytes, record.Distance)
	}
}

// Report returns the player's experience so far.
func (s *Session) Report(now time.Duration) player.Report { return s.player.Report(now) }

// Players returns the mean of some players' reports, or nil if there are none.
func Players(reports []player.Report) *result.Player {
	if len(reports) == 0 {
		return nil
	}
	var mean result.Player
	var startup, rebuffering time.Duration
	count := float64(len(reports))
	for _, report := range reports {
		startup += report.StartupDelay
		rebuffering += report.Rebuffering
		mean.Stalls += float64(report.Stalls) / count
		mean.Switches += float64(report.Switches) / count
		mean.Bitrate += report.MeanRate.Mbit() / count
		mean.QoE += report.QoE / count
	}
	mean.Startup = result.InMilliseconds(startup / time.Duration(len(reports)))
	mean.Rebuffering = result.InMilliseconds(rebuffering / time.Duration(len(reports)))
	return &mean
}
