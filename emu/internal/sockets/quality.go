package sockets

import (
	"cmp"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// Picture quality is judged after the run, on samples taken during it, so that it costs the timed path nothing.

const (
	// viewsPerDistance bounds the delivered items that are judged for each reference distance.
	viewsPerDistance = 24
	// At most so many displayed pictures, and so many of their pixels, are kept.
	maxShownFrames = 200
	maxShownPixels = 60_000_000
	// perfectPSNR stands for the infinite PSNR of equal pictures.
	perfectPSNR = 100
)

// samples is safe for concurrent use while the run lasts.
type samples struct {
	// period is the time between one headset's samples.
	period time.Duration
	blank  atomic.Int64

	mu         sync.Mutex
	byDistance map[int][]deliveredItem
	shown      []shownFrame
}

type deliveredItem struct {
	record  result.Record
	payload []byte
}

// shownFrame is what a UE displayed. For a viewport, item is the segment that it should have shown.
type shownFrame struct {
	ue      string
	at      time.Duration
	item    content.Item
	pose    content.Pose
	picture *image.YCbCr
}

func newSamples(s *scenario.Scenario, ues int) *samples {
	frames := min(maxShownFrames, maxShownPixels/max(1, s.Content.Viewport.Pixels()))
	return &samples{period: max(1, s.Duration/time.Duration(max(1, frames/ues))), byDistance: map[int][]deliveredItem{}}
}

// delivered keeps the first distinct items at each reference distance.
func (s *samples) delivered(record result.Record, payload []byte) {
	if payload == nil || record.Calibrated {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	kept := s.byDistance[record.Distance]
	if len(kept) < viewsPerDistance && !slices.ContainsFunc(kept, func(d deliveredItem) bool { return d.record.Item == record.Item }) {
		s.byDistance[record.Distance] = append(kept, deliveredItem{record: record, payload: payload})
	}
}

func (s *samples) displayed(frame shownFrame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.shown = append(s.shown, frame)
}

func psnr(picture, truth *image.YCbCr) unit.DB {
	return unit.DB(min(media.PSNR(picture, truth), perfectPSNR))
}

// judge runs after the audit, so it may take its time. save may be nil.
func (s *samples) judge(run *experiment.Run, save func(string, image.Image) error, summary *result.Summary) {
	workspace := media.NewWorkspace(run.Media)
	defer workspace.Close()
	frames, err := s.judgeItems(run.Library, workspace, run.Scenario.Content.Kind, &summary.Viewing)
	s.judgeViewports(run.Library, &summary.Viewing)
	if err == nil && save != nil {
		err = saveFrames(save, append(frames, s.shown...), run.Scenario.Display.SaveFrames)
	}
	// What was measured still stands.
	if err != nil {
		summary.Notes = append(summary.Notes, "pictures could not all be judged or saved: "+err.Error())
	}
}

// judgeItems decodes the sampled payloads again, and returns their pictures.
func (s *samples) judgeItems(library *media.Library, workspace *media.Workspace, kind content.Kind, viewing *result.Viewing) ([]shownFrame, error) {
	var frames []shownFrame
	for _, distance := range slices.Sorted(maps.Keys(s.byDistance)) {
		mean := result.ViewPSNR{Distance: distance, Samples: len(s.byDistance[distance])}
		for _, sample := range s.byDistance[distance] {
			picture, err := workspace.Decode(sample.payload)
			if err != nil {
				return nil, err
			}
			if kind.Has(content.Synthesis) {
				mean.PSNR += psnr(picture, library.Truth(sample.record.Item)) / unit.DB(mean.Samples)
			}
			frames = append(frames, shownFrame{ue: sample.record.UE, at: sample.record.Due + sample.record.MTP, picture: media.ToYCbCr(picture)})
		}
		if kind.Has(content.Synthesis) {
			viewing.ViewPSNR = append(viewing.ViewPSNR, mean)
		}
	}
	return frames, nil
}

func (s *samples) judgeViewports(library *media.Library, viewing *result.Viewing) {
	if len(s.shown) == 0 {
		return
	}
	all := result.ViewportPSNR{Samples: len(s.shown), Blank: int(s.blank.Load()), Min: perfectPSNR}
	byUE := map[string][]float64{}
	for _, frame := range s.shown {
		value := psnr(frame.picture, library.ViewportTruth(frame.item.Video, frame.item.Segment, frame.pose))
		all.Mean += value / unit.DB(all.Samples)
		all.Min = min(all.Min, value)
		byUE[frame.ue] = append(byUE[frame.ue], float64(value))
	}
	var variance float64
	for _, values := range byUE {
		variance += stat.PopVariance(values, nil) * float64(len(values)) / float64(all.Samples)
	}
	all.Deviation = unit.DB(math.Sqrt(variance))
	viewing.ViewportPSNR = &all
}

// saveFrames writes count of the frames, spread evenly in time.
func saveFrames(save func(string, image.Image) error, frames []shownFrame, count int) error {
	slices.SortFunc(frames, func(a, b shownFrame) int { return cmp.Compare(a.at, b.at) })
	count = min(count, len(frames))
	for i := range count {
		frame := frames[(2*i+1)*len(frames)/(2*count)]
		if err := save(fmt.Sprintf("%07dms-%s", frame.at.Milliseconds(), frame.ue), frame.picture); err != nil {
			return err
		}
	}
	return nil
}
