package emu_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/nodes/content"
)

func TestALeadInWarmsConnectionsAndIsLeftOut(t *testing.T) {
	// An item of 150 kB takes three round trips of 400 ms in slow start, and one once the window has grown.
	set := []string{
		"scheme=none", "duration=600ms", "cells.count=1", "ues.per_cell=1", "workload={arrivals: pose, rate: 5Hz, timeout: 60s}",
		"links.backhaul={rate: 1Gbit/s, delay: 200ms}", "links.fronthaul={rate: 1Gbit/s, delay: 1ms}", "radio={delay: 1ms}",
		"content={videos: 1000, segments: 100, segment_duration: 100ms, views: 1x8, frame: 96x54, pool: 1, payload: sized, size: 150kB}",
	}
	for _, engine := range []string{"engine=emu", "engine=model"} {
		t.Run(engine, func(t *testing.T) {
			cold, warm := measure(t, load(t, append(set, engine)...)), measure(t, load(t, append(set, engine, "lead_in=2s")...))
			asked := func(r run) (items []content.Item) {
				slices.SortFunc(r.records, func(a, b result.Record) int { return cmp.Compare(a.Due, b.Due) })
				for _, record := range r.records {
					items = append(items, record.Item)
				}
				return items
			}
			if !slices.Equal(asked(cold), asked(warm)) || len(warm.records) != 3 || warm.Seconds != 0.6 {
				t.Errorf("with a lead-in the UE asked for %v in %v s, and without for %v", asked(warm), warm.Seconds, asked(cold))
			}
			if ratio := float64(warm.BackhaulBytes) / float64(cold.BackhaulBytes); ratio > 1.5 || warm.Nodes[0].Reads != cold.Nodes[0].Reads {
				t.Errorf("the lead-in is counted: %.2f times the traffic, and %+v against %+v", ratio, warm.Nodes[0], cold.Nodes[0])
			}
			if first := warm.records[0].MTP; first < 400*ms || first > cold.records[0].MTP-300*ms {
				t.Errorf("the first request took %v with a lead-in, and %v without", first, cold.records[0].MTP)
			}
			if !strings.Contains(strings.Join(warm.Basis, "\n"), "led in") {
				t.Errorf("the basis is silent on the lead-in: %q", warm.Basis)
			}
		})
	}
}

func TestADilatedRunWithLossWarns(t *testing.T) {
	for _, c := range []struct {
		set  []string
		want string
	}{
		{[]string{"dilation=2"}, ""},
		{[]string{"links.backhaul.loss=1%"}, ""},
		{[]string{"dilation=2", "links.backhaul.loss=1%"}, "links lose packets"},
		{[]string{"dilation=2", "events=[{at: 100ms, link: backhaul, loss: 1%}]"}, "links lose packets"},
		{[]string{"dilation=2", "links.backhaul.queue=3000B", "content.payload=sized", "content.size=20kB"}, "queues dropped"},
	} {
		warnings := measure(t, load(t, append(c.set, "duration=200ms", "compute.mode=calibrated")...)).Warnings
		if c.want == "" && len(warnings) > 0 || c.want != "" && !strings.Contains(strings.Join(warnings, "\n"), c.want) {
			t.Errorf("%v warns %q, want %q", c.set, warnings, c.want)
		}
	}
}
