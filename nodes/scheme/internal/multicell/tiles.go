package multicell

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

const (
	// These keep a solve's memory within about 1 GB.
	maxTiles, maxCopies = 2_000_000, 40_000_000
	// leastShare of its chunk's mean demand is given to a tile that nobody is predicted to see, so that spare room is
	// used: one missing tile sends a whole viewport to the origin.
	leastShare = 1e-3
)

// tileSet is what a placement knows of the catalogue. A tile is a chunk of one place in the grid, with all its
// layers, and is numbered by video, segment, row and column.
type tileSet struct {
	content.Catalogue
	// demand is in requests a second from one UE.
	demand []float64
	size   []unit.Size
	// rendering is by place in the grid.
	rendering []rendering
}

// rendering is a tile's share of the CPU time and the bytes of a viewport that looks straight at it.
type rendering struct {
	cost time.Duration
	size unit.Size
}

func newTileSet(setup scheme.Setup) (*tileSet, error) {
	c := setup.Catalogue
	places, nodes := c.Rows*c.Columns, len(setup.Network.Cells)+1
	count := c.Videos * c.Segments * places
	if count > maxTiles || count*nodes > maxCopies {
		return nil, fmt.Errorf("%d tiles over %d nodes are more than it can place (%d tiles, and %d tiles times nodes); "+
			"lower content.videos or content.segments", count, nodes, maxTiles, maxCopies)
	}
	demand := setup.Oracle.Demand
	if popularity.In(setup) == "saliency" {
		var err error
		if demand, err = setup.Oracle.DemandBySaliency(); err != nil {
			return nil, fmt.Errorf("predicting popularity by saliency: %w", err)
		}
	}
	s := &tileSet{Catalogue: c, demand: make([]float64, count), size: make([]unit.Size, count)}
	for first := 0; first < count; first += places {
		mean := 0.0
		for tile := first; tile < first+places; tile++ {
			layers := s.layers(tile)
			s.demand[tile] = demand(layers[0])
			mean += s.demand[tile] / float64(places)
			for _, layer := range layers {
				s.size[tile] += setup.SizeOf(layer)
			}
		}
		for tile := first; tile < first+places; tile++ {
			s.demand[tile] = max(s.demand[tile], leastShare*mean)
		}
	}
	for place := range places {
		s.rendering = append(s.rendering, s.price(setup, place/c.Columns, place%c.Columns))
	}
	return s, nil
}

func (s *tileSet) price(setup scheme.Setup, row, column int) rendering {
	pose := content.Pose{
		Yaw:   content.Degrees(360*(float64(column)+0.5)/float64(s.Columns) - 180),
		Pitch: content.Degrees(90 - 180*(float64(row)+0.5)/float64(s.Rows)),
	}
	seen := s.TilesFor(pose)
	var items []content.Item
	for _, tile := range seen {
		items = append(items, s.layers(s.place(tile))...)
	}
	whole := scheme.Render(setup.Network.Core, scheme.Request{Pose: pose}, generic.Reads(setup.Network.Core, items)...)
	return rendering{
		cost: max(1, setup.Cost(whole)/time.Duration(len(seen))),
		size: max(1, setup.PartSize(pose, items)/unit.Size(len(seen))),
	}
}

func (s *tileSet) place(item content.Item) int { return item.Row*s.Columns + item.Column }

func (s *tileSet) rendered(tile int) rendering { return s.rendering[tile%len(s.rendering)] }

func (s *tileSet) layers(tile int) []content.Item {
	chunk, place := tile/(s.Rows*s.Columns), tile%(s.Rows*s.Columns)
	layers := make([]content.Item, len(s.Levels))
	for level := range layers {
		layers[level] = content.Item{
			Video: chunk / s.Segments, Segment: chunk % s.Segments, Row: place / s.Columns, Column: place % s.Columns, Level: level,
		}
	}
	return layers
}
