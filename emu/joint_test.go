package emu_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/vremu/vremu/emu/result"
)

func TestJointRepeatsItselfOnEveryKindOfContent(t *testing.T) {
	for name, smaller := range map[string]string{
		"cran": "content.frame=96x54", "multiview": "content.frame=96x54", "raven": "content.videos=20",
		"multicell": "content.panorama=320x160", "smallcell": "content.segments=3",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			set := []string{"warmup=4s", "duration=3s", "content.pool=1", smaller}
			first, second := study(t, name, "joint", set...), study(t, name, "joint", set...)
			if !reflect.DeepEqual(first, second) || first.Requests.Failed > 0 || *first.HitRatio == 0 {
				t.Errorf("got %+v\nand %+v", first, second)
			}
		})
	}
}

// Every viewing goes on to its next segment, and few videos are watched twice, so only a prefetch can give a hit.
func TestJointPrefetchesAndReplacesOnBothEngines(t *testing.T) {
	for _, engine := range []string{"emu", "model"} {
		r := measure(t, load(t, "engine="+engine, "scheme={name: joint}", "warmup=2min", "duration=3s", "core.cache=0", "cells.cache=60kB",
			"content={kind: ladder, videos: 100000, segments: 8, ladder: [160x90], payload: sized, size: 10kB, pool: 1}",
			"ues.per_cell=1", "workload={arrivals: pose, rate: 2Hz, zipf: 0, continue: 100%}", "content.segment_duration=500ms",
			"links.backhaul.delay=5ms"))
		hit := func(record result.Record) bool { return record.Outcome == result.CellHit && record.Item.Segment > 1 }
		if r.Requests.Failed > 0 || r.SchemeFigures["prefetched_from_origin"] == 0 || !slices.ContainsFunc(r.records[len(r.records)/2:], hit) {
			t.Errorf("%s: %+v, %v, %+v", engine, r.Requests, r.SchemeFigures, r.records)
		}
		for _, node := range r.Nodes {
			if node.Name == "cell1" && node.Evictions == 0 {
				t.Errorf("%s: %+v", engine, node)
			}
		}
	}
}
