// Package schemetest tests schemes on a network of five nodes, with no engine and no clock:
//
//	Origin ──50 ms── Core ──1 ms── Cell ══ UE
//	                   └────1 ms── Peer
//
// [Setup] builds it. [CheckPolicy] tests a scheme's eviction policy against its contract, [Plan] shows how one request
// would be served, and [Replay] serves many. The built-in schemes are tested with the same functions.
package schemetest

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/vremu/vremu/linkmodel/random"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The nodes. Cell and Peer are cells. A request that names no UE or no cell is UE's, through Cell.
const (
	Origin scheme.NodeID = iota
	Core
	Cell
	Peer
	UE
)

// Setup returns the network with items of 1 kB, and caches that hold so many of them. Links have no rate limit. Every
// node but the origin has one processor, and a job takes 5 ms. A segment plays for 1 s, and the budget is 20 ms.
// Nothing is known of the radio, of bit rates or of popularity. A test may change or fill in any field.
func Setup(catalogue content.Catalogue, atCore, atCell, atPeer int) scheme.Setup {
	toCore := map[scheme.NodeID]time.Duration{Origin: 50 * time.Millisecond, Cell: time.Millisecond, Peer: time.Millisecond}
	node := func(name string, role scheme.Role, items int) scheme.Node {
		return scheme.Node{Name: name, Role: role, Cache: unit.Size(items) * unit.KB, Processors: 1, Speed: 1}
	}
	return scheme.Setup{
		Network: &scheme.Network{
			Nodes: []scheme.Node{
				{Name: "origin", Role: scheme.Origin}, node("core", scheme.Core, atCore),
				node("cell", scheme.Cell, atCell), node("peer", scheme.Cell, atPeer), node("ue", scheme.UE, 0),
			},
			Origin: Origin, Core: Core, Cells: []scheme.NodeID{Cell, Peer},
			Path: func(from, to scheme.NodeID) scheme.Path { return scheme.Path{Delay: toCore[from] + toCore[to]} },
		},
		Catalogue: catalogue, SegmentDuration: time.Second, Budget: 20 * time.Millisecond,
		SizeOf:   func(content.Item) unit.Size { return unit.KB },
		GainOf:   func(content.Item) float64 { return 1 },
		Cost:     func(scheme.Step) time.Duration { return 5 * time.Millisecond },
		PartSize: func(content.Pose, []content.Item) unit.Size { return unit.KB },
		Context:  context.Background(), Progress: func(float64) {},
	}
}

// Requests returns requests for any item at either cell, a second apart. For tiles each is for a viewport, of a tile
// and the next in its row, with all their layers.
func Requests(c content.Catalogue, seed uint64, count int) []scheme.Request {
	source, requests := random.Stream(seed, "requests"), make([]scheme.Request, count)
	for i := range requests {
		request := scheme.Request{UE: UE, Cell: Cell + scheme.NodeID(source.IntN(2)), Time: time.Duration(i) * time.Second}
		request.Item = anyItem(c, source)
		if c.Kind.Has(content.Viewports) {
			tile := request.Item
			request.Item = content.Item{Video: tile.Video, Segment: tile.Segment}
			for range min(2, c.Columns) {
				for tile.Level = range c.Levels {
					request.Tiles = append(request.Tiles, tile)
				}
				tile.Column = (tile.Column + 1) % c.Columns
			}
		}
		requests[i] = request
	}
	return requests
}

func anyItem(c content.Catalogue, source *rand.Rand) content.Item {
	return content.Item{
		Video: source.IntN(c.Videos), Segment: source.IntN(c.Segments),
		Row: source.IntN(c.Rows), Column: source.IntN(c.Columns), Level: source.IntN(len(c.Levels)),
	}
}

// Holding returns the report that a node holds the items, for [Plan].
func Holding(node scheme.NodeID, items ...content.Item) scheme.Report {
	return scheme.Report{Node: node, Added: items}
}
