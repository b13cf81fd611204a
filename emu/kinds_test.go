package emu_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

var heldSlides = media.Description{
	Videos: 30, Segments: 2, Pool: 60, Rows: 1, Columns: 1, Levels: []content.Resolution{{Width: 64, Height: 32}, {Width: 32, Height: 16}},
	Codec: "jpeg", SegmentDuration: 200 * time.Millisecond,
}

// slideSize is different for every item.
func slideSize(item content.Item) unit.Size {
	return unit.Size(slideHeader + heldSlides.Levels[item.Level].Pixels() + 10*item.Video + item.Segment)
}

func writeSlides(t *testing.T) (folder string) {
	t.Helper()
	folder = t.TempDir()
	index, err := json.Marshal(heldSlides)
	err = errors.Join(err, os.WriteFile(filepath.Join(folder, "index.json"), index, 0o600))
	for i := range heldSlides.Pool * 2 {
		item := content.Item{Video: i / 4, Segment: i / 2 % 2, Level: i % 2}
		payload := make([]byte, slideSize(item))
		copy(payload, slideName(item))
		err = errors.Join(err, os.WriteFile(slidePath(folder, item), payload, 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func parseSlides(folder string, set ...string) (*scenario.Scenario, error) {
	const text = `
version: 1
duration: 1s
links: {backhaul: {delay: 20ms}}
cells: {count: 2, cache: 1MB, processors: 1}
ues: {per_cell: 2}
content: {kind: slides}
workload: {rate: 30/s, timeout: 1min}
scheme: {name: jccp}
`
	return scenario.Parse("slides", []byte(text), scenario.Options{Set: append([]string{"content.source=" + folder}, set...)})
}

func runSlides(t *testing.T, folder string, set ...string) run {
	t.Helper()
	s, err := parseSlides(folder, set...)
	if err != nil {
		t.Fatal(err)
	}
	r := measure(t, s)
	for _, record := range r.records {
		if record.Status != result.Completed || record.Bytes != slideSize(record.Item) {
			t.Fatalf("the item has %s, but its request gave %+v", slideSize(record.Item), record)
		}
	}
	return r
}

// jccp names only ladders as its content.
func TestARegisteredKindRunsOnBothEngines(t *testing.T) {
	folder := writeSlides(t)
	for _, engine := range []string{"model", "emu"} {
		t.Run(engine, func(t *testing.T) {
			slideWork.reads.Store(0)
			slideWork.decodings.Store(0)
			slideWork.transcodings.Store(0)
			r := runSlides(t, folder, "engine="+engine)
			outcomes := map[result.Outcome]int64{}
			for _, record := range r.records {
				if !record.Shared {
					outcomes[record.Outcome]++
				}
			}
			if r.Media.Kind != "slides" || outcomes[result.FromOrigin] == 0 || outcomes[result.CellHit] == 0 || outcomes[result.Transcoded] == 0 {
				t.Errorf("content of kind %s was served as %v", r.Media.Kind, outcomes)
			}
			reads, decodings, transcodings := slideWork.reads.Load(), slideWork.decodings.Load(), slideWork.transcodings.Load()
			pricedAsFrames := slices.ContainsFunc(r.Basis, func(line string) bool { return strings.Contains(line, "priced as one frame") })
			asExpected := reads+decodings+transcodings == 0 && pricedAsFrames
			if engine == "emu" {
				asExpected = reads > 0 && decodings >= int64(len(r.records)) && transcodings > 0 && !pricedAsFrames
			}
			if !asExpected {
				t.Errorf("%d reads, %d decodings and %d transcodings for %v, on the basis %q", reads, decodings, transcodings, outcomes, r.Basis)
			}
		})
	}
}

func TestARegisteredKindServesOtherSchemesAndScores(t *testing.T) {
	folder := writeSlides(t)
	for _, set := range [][]string{{"scheme=raven"}, {"scheme=joint"}, {"scheme=lru", "scheme.transcoding=true"}} {
		r := runSlides(t, folder, append(set, "engine=model", "score=raven")...)
		if len(r.Score) == 0 || !slices.ContainsFunc(r.records, func(record result.Record) bool { return record.Outcome == result.Transcoded }) {
			t.Errorf("%s transcoded nothing, or has no score: %v", set, r.Score)
		}
	}
}

// A rung's bit rate is its first item's size over a segment's duration. Over a frame's it would be six times as high.
func TestAPlayerTakesWholeSegments(t *testing.T) {
	r := runSlides(t, writeSlides(t), "engine=model", "workload.arrivals=player", "workload.rate=null", "duration=5s")
	rate := func(level int) float64 {
		return unit.RateOf(slideSize(content.Item{Level: level}), heldSlides.SegmentDuration).Mbit()
	}
	if r.Player == nil || r.Player.Bitrate < rate(1) || r.Player.Bitrate > rate(0) {
		t.Errorf("the rungs have %g and %g Mbit/s, but the players report %+v", rate(0), rate(1), r.Player)
	}
}

func TestARegisteredKindsSourceGivesTheDefaults(t *testing.T) {
	s, err := parseSlides(writeSlides(t), "engine=model")
	if err != nil {
		t.Fatal(err)
	}
	want := content.Catalogue{Kind: "slides", Videos: 30, Segments: 2, Rows: 1, Columns: 1, Levels: heldSlides.Levels}
	if !reflect.DeepEqual(s.Content.Catalogue, want) || s.Content.SegmentDuration != heldSlides.SegmentDuration {
		t.Errorf("the content is %+v", s.Content)
	}
	saved := filepath.Join(t.TempDir(), "run")
	measure(t, s, emu.SaveTo(saved))
	if again, err := scenario.Load(filepath.Join(saved, result.ScenarioFile), scenario.Options{}); err != nil || !reflect.DeepEqual(again.Content, s.Content) {
		t.Errorf("the saved scenario gives %+v, %v", again, err)
	}
	if schema := scenario.JSONSchema(func(string) string { return "" }); !strings.Contains(string(schema), `"slides"`) {
		t.Error("the schema lacks the kind")
	}
}

func TestARegisteredKindRefusesWhatItCannotDo(t *testing.T) {
	folder := writeSlides(t)
	for set, want := range map[string]string{
		"content.source=null":                               "slides need a source",
		"content.source=" + t.TempDir():                     "index.json",
		"content.views=2x2":                                 "has no meaning for kind slides",
		"content.segment_duration=1s":                       "the source's segments last 200ms",
		"content.videos=31":                                 "has 30 videos, not 31",
		"content.segments=3":                                "has 2 segments in a video, not 3",
		"content.ladder=[64x32]":                            "has the levels [64x32 32x16], not [64x32]",
		"content={payload: sized, size: [100kB, 50kB]}":     "slides have the sizes of their files",
		"scheme=evea":                                       "does not work on content of kind slides",
		"score=cran":                                        "does not apply to content of kind slides",
		"workload={arrivals: gop, rate: null, startup: 1s}": "a GoP is asked for tile by tile",
	} {
		s, err := parseSlides(folder, set)
		if err == nil {
			_, err = emu.Run(t.Context(), s)
		}
		if _, badInput := errors.AsType[*scenario.Error](err); !badInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", set, err)
		}
	}
}
