package main

import (
	"testing"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/schemetest"
)

var catalogue = content.Catalogue{Kind: content.Views, Videos: 20, Segments: 1, Rows: 1, Columns: 1, Levels: make([]content.Resolution, 1)}

func TestThePolicyKeepsItsContract(t *testing.T) {
	schemetest.CheckPolicy(t, definition, schemetest.Setup(catalogue, 8, 4, 4))
}

func TestTheNewestIsEvicted(t *testing.T) {
	var requests []scheme.Request
	for _, video := range []int{0, 1, 2, 0, 1} {
		requests = append(requests, scheme.Request{Item: content.Item{Video: video}})
	}
	// Only the cell has a cache, for two items. Video 2 takes the place of video 1, and video 0 stays.
	steps := schemetest.Replay(t, definition, schemetest.Setup(catalogue, 0, 2, 0), requests)
	if steps[3].Made().Node != schemetest.Cell || steps[4].Made().Node != schemetest.Origin {
		t.Errorf("video 0 came by %+v, and video 1 by %+v", steps[3], steps[4])
	}
}
