package workload

import (
	"time"

	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/nodes/content"
)

// gops is a viewer's place in a row of GoPs.
type gops struct {
	// due is when the present GoP is asked for, and left holds its items that have not been.
	due     time.Duration
	left    []content.Item
	windows zipf
}

func (v *Viewer) nextOfGoP() Request {
	s := v.workload.scenario
	switch {
	case v.gops == nil:
		// Viewers are out of step with each other.
		window := s.Workload.Window
		v.gops = &gops{
			due:     time.Duration(v.gaps.Int64N(int64(s.Content.SegmentDuration))),
			windows: newZipf((s.Content.Rows-window.Rows+1)*(s.Content.Columns-window.Columns+1), s.Workload.ViewZipf),
		}
		v.beginGoP()
	case len(v.gops.left) == 0:
		v.gops.due += s.Content.SegmentDuration
		v.beginGoP()
	}
	request := Request{Due: v.gops.due, Item: v.gops.left[0]}
	v.gops.left = v.gops.left[1:]
	return request
}

// beginGoP lists every base tile of the next segment, and then the enhancements of the viewport.
func (v *Viewer) beginGoP() {
	c, item := &v.workload.scenario.Content, v.viewing.next()
	for item.Row = range c.Rows {
		for item.Column = range c.Columns {
			v.gops.left = append(v.gops.left, item)
		}
	}
	viewport := v.viewportTiles()
	for item.Level = 1; item.Level < len(c.Levels); item.Level++ {
		for _, tile := range viewport {
			item.Row, item.Column = tile.Row, tile.Column
			v.gops.left = append(v.gops.left, item)
		}
	}
}

func (v *Viewer) viewportTiles() (tiles []content.Item) {
	s := v.workload.scenario
	window := s.Workload.Window
	if window == (scenario.Window{}) {
		return s.Content.TilesFor(v.head.At(v.gops.due))
	}
	place, across := v.gops.windows.draw(v.views), s.Content.Columns-window.Columns+1
	for i := range window.Rows * window.Columns {
		tiles = append(tiles, content.Item{Row: place/across + i/window.Columns, Column: place%across + i%window.Columns})
	}
	return tiles
}
