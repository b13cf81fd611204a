package faults

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/scenario"
	_ "github.com/vremu/vremu/nodes/scheme/builtin"
)

func TestChanges(t *testing.T) {
	// The nodes are the origin 0, the core 1, and the cells 2 and 3. The timeout is 2 s.
	for text, want := range map[string][]string{
		"events: [{at: 1s, for: 2s, node: cell2, stopped: true}]":   {"1s true [3] []", "3s false [3] []"},
		"events: [{at: 1s, for: 2s, link: backhaul, outage: true}]": nil,
		"events: [{at: 1s, link: backhaul, loss: 20%}]":             nil,
		"events: [{at: 1s, link: core-cell1, up: {loss: 100%}}]":    {"3s true [] [[0 2] [1 2] [2 3]]"},
		"links: {backhaul: {outage: true}}\nevents: [{at: 3s, link: backhaul, outage: false}]": {
			"2s true [] [[0 1] [0 2] [0 3]]", "3s false [] [[0 1] [0 2] [0 3]]",
		},
		`events:
  - {at: 1s, for: 4s, link: backhaul, outage: true}
  - {at: 2s, link: backhaul, delay: 1ms}
  - {at: 2s, for: 4s, link: core-cell2, outage: true}`: {
			"3s true [] [[0 1] [0 2] [0 3]]", "4s true [] [[1 3] [2 3]]", "5s false [] [[0 1] [0 2]]", "6s false [] [[0 3] [1 3] [2 3]]",
		},
	} {
		s, err := scenario.Parse("faults", []byte("version: 1\n"+text), scenario.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for change := range Changes(s, topology.New(s)) {
			got = append(got, fmt.Sprint(change.At, change.Begins, change.Nodes, change.Pairs))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gave %q, want %q", text, got, want)
		}
	}
}
