package calibration

import (
	"context"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// poses look all round and mostly near the horizon, as viewers do.
var poses = []content.Pose{
	{Yaw: 10, Pitch: -4}, {Yaw: 97, Pitch: 12, Roll: 3}, {Yaw: -172, Pitch: -22, Roll: -2}, {Yaw: -68, Pitch: 3, Roll: 1},
}

// tileSet is the encoded tiles of one layout.
type tileSet struct {
	tileLayout
	config  media.Config
	library *media.Library
}

// queueTiles queues the operations on whole viewports and on parts of them.
func (s *session) queueTiles(ctx context.Context, layout tileLayout) (err error) {
	panorama := content.Resolution{Width: layout.panoramaWidth, Height: layout.panoramaWidth / 2}
	set := tileSet{tileLayout: layout, config: ladderConfig(s.codec, s.plan.tileScenes)}
	c := &set.config.Catalogue
	c.Kind, c.Rows, c.Columns = content.Tiles, layout.rows, layout.columns
	c.Levels = slices.Repeat([]content.Resolution{panorama}, layout.layers)
	c.Viewport = content.Viewport{Resolution: layout.viewport.size(), FOV: 90}
	if set.library, err = media.NewLibrary(ctx, set.config, nil); err != nil {
		return err
	}
	for level, kind := range []Payload{BaseTile, EnhancementTile}[:layout.layers] {
		var lengths []int
		for i := range c.Videos * c.Rows * c.Columns {
			tile := content.Item{Video: i / c.Columns / c.Rows, Row: i / c.Columns % c.Rows, Column: i % c.Columns, Level: level}
			lengths = append(lengths, int(set.library.Size(tile)))
		}
		s.addSize(kind, set.pixels(level), layout.viewport.heldOut, lengths)
	}

	looks := poses[:s.plan.poses]
	trials := append(set.trials(looks, 1, layout.layers), set.trials(looks, 3, layout.layers)...)
	if layout.layers > 1 {
		trials = append(trials, set.trials(looks, 1, 1)[:2]...)
	}
	s.queue(set.config, trials...)
	return nil
}

// pixels returns the area of a tile's payload, as [Work] counts it.
func (t tileSet) pixels(level int) int {
	pixels := t.config.Catalogue.Levels[0].Pixels() / (t.rows * t.columns)
	if level < t.layers-1 {
		return pixels / 4
	}
	return pixels
}

// trials returns those of Render, Draw and Compose for one of so many shares of each viewport's tiles, and that of Warp
// if there is one share. They must be run in this order, as each of the last two works on earlier results.
func (t tileSet) trials(looks []content.Pose, shares, layers int) []*trial {
	c, heldOut := t.config.Catalogue, t.viewport.heldOut
	render, draw := &trial{heldOut: heldOut}, &trial{heldOut: heldOut}
	compose, warp := &trial{heldOut: heldOut}, &trial{heldOut: heldOut}
	if layers == t.layers {
		render.makes = RenderedPart
	}
	viewport, shown := c.Viewport.Pixels(), media.NewFrame(c.Viewport)
	for i, pose := range looks {
		tiles := c.TilesFor(pose)
		tiles = tiles[i%shares*len(tiles)/shares : (i%shares+1)*len(tiles)/shares]
		work := Work{ViewportPixels: viewport, OutputPixels: covered(c, pose, tiles), Inputs: len(tiles) * layers}
		var inputs [][]byte
		for _, tile := range tiles {
			tile.Video = i % c.Videos
			for tile.Level = range layers {
				inputs = append(inputs, t.library.Payload(tile))
				work.InputPixels += t.pixels(tile.Level)
			}
		}
		var part []byte
		frame := media.NewFrame(c.Viewport)
		work.Op = Render
		render.add(work, func(w *media.Workspace) (_ []byte, err error) {
			part, err = w.Render(pose, inputs)
			return part, err
		})
		work.Op = Draw
		draw.add(work, func(w *media.Workspace) ([]byte, error) {
			frame.Reset(pose)
			return nil, w.Draw(frame, inputs)
		})
		compose.add(Work{Op: Compose, InputPixels: work.OutputPixels, OutputPixels: viewport, Inputs: 1},
			func(w *media.Workspace) ([]byte, error) {
				frame.Reset(pose)
				return nil, w.Compose(frame, part)
			})
		warp.add(Work{Op: Warp, InputPixels: viewport, OutputPixels: viewport, Inputs: 1},
			func(w *media.Workspace) ([]byte, error) {
				shown.Reset(content.Pose{Yaw: pose.Yaw + 2, Pitch: pose.Pitch + 1, Roll: pose.Roll, X: 0.02})
				w.Warp(shown, frame)
				return nil, nil
			})
	}
	if shares > 1 {
		return []*trial{render, draw, compose}
	}
	return []*trial{render, draw, compose, warp}
}

// covered returns how many pixels of a viewport are drawn from some tiles.
func covered(c content.Catalogue, pose content.Pose, tiles []content.Item) (pixels int) {
	for _, span := range c.AppendSpans(nil, pose) {
		if slices.Contains(tiles, content.Item{Row: span.Tile / c.Columns, Column: span.Tile % c.Columns}) {
			pixels += 4 * (span.End - span.Start)
		}
	}
	return pixels
}
