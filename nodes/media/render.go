package media

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/tiling"
	"github.com/vremu/vremu/nodes/media/internal/viewport"
)

var errReset = errors.New("the frame was reset to another pose meanwhile")

// renderer holds a workspace's buffers for viewports. No picture in it is used by more than one call.
type renderer struct {
	painter viewport.Painter
	canvas  *viewport.Canvas
	scratch *image.YCbCr
	layers  []container.Frame // of the call's tiles; each base is followed by its enhancement
	spans   []content.Span    // that those tiles cover
	given   []bool            // by tile
}

// blank returns the renderer's own canvas with nothing covered.
func (r *renderer) blank(view content.Viewport, pose content.Pose) *viewport.Canvas {
	if r.canvas == nil || r.canvas.Viewport != view {
		r.canvas = viewport.NewCanvas(view)
	}
	r.canvas.Reset(pose)
	return r.canvas
}

// Render decodes tiles, draws their part of a pose's viewport from the camera's centre, and encodes that part with
// coarse depth. Tiles are bases and enhancements in any order; those out of view are not decoded. Parts from disjoint
// tiles compose with no gap or overlap.
func (w *Workspace) Render(pose content.Pose, tiles [][]byte) ([]byte, error) {
	part, err := w.render(pose, tiles)
	if err != nil {
		return nil, fmt.Errorf("render: %w", err)
	}
	return part, nil
}

func (w *Workspace) render(pose content.Pose, tiles [][]byte) ([]byte, error) {
	if len(tiles) == 0 {
		return nil, errors.New("there are no tiles")
	}
	header, err := w.gather(pose, tiles)
	if err != nil {
		return nil, err
	}
	r := &w.renderer
	canvas := r.blank(w.config.Catalogue.Viewport, pose)
	err = w.eachPatch(func(tile int, patch viewport.Patch) error {
		r.painter.Paint(canvas, r.spans, tile, patch)
		return nil
	})
	if err != nil {
		return nil, err
	}
	bounds := w.partBounds()
	canvas.Pad(bounds)
	r.scratch = picture.Reshape(r.scratch, bounds.Size())
	picture.Crop(r.scratch, canvas.Picture, bounds.Min)
	codedDepth, err := w.encodeDepth(canvas.Depth)
	if err != nil {
		return nil, err
	}
	frame, err := w.frame(container.Identity{}, r.scratch, codedDepth)
	if err != nil {
		return nil, err
	}
	frame.Part = header.Marshal()
	return frame.Marshal(), nil
}

// Compose decodes a part from [Workspace.Render] into a frame. It refuses a part for another yaw, pitch or roll.
func (w *Workspace) Compose(into *Frame, part []byte) error {
	if err := w.compose(into, part); err != nil {
		return fmt.Errorf("compose: %w", err)
	}
	return nil
}

func (w *Workspace) compose(into *Frame, part []byte) error {
	frame, err := w.open(part)
	if err != nil {
		return err
	}
	header, err := container.ParsePart(frame.Part)
	if err != nil {
		return err
	}
	pose := into.pose()
	if !header.Faces(pose) {
		return fmt.Errorf("the part is for another pose: yaw %g, pitch %g and roll %g, not %g, %g and %g",
			header.Yaw, header.Pitch, header.Roll, pose.Yaw, pose.Pitch, pose.Roll)
	}
	if err := cmp.Or(w.findSpans(pose, header.Tiles), w.checkFrame(into)); err != nil {
		return err
	}
	cells, bounds := viewport.Cells(into.viewport), w.partBounds()
	depth, err := w.decodeDepth(1, frame.Depth, cells.X, cells.Y)
	if err != nil {
		return err
	}
	texture, err := w.decodeTexture(0, frame.Texture, bounds.Dx(), bounds.Dy())
	if err != nil {
		return err
	}
	if !into.update(pose, func() { into.canvas.Paste(w.renderer.spans, texture, bounds.Min, depth) }) {
		return errReset
	}
	return nil
}

// Draw is [Workspace.Render] straight into a frame, with no encoding. After an error the frame may hold some tiles.
func (w *Workspace) Draw(into *Frame, tiles [][]byte) error {
	r, pose := &w.renderer, into.pose()
	_, err := w.gather(pose, tiles)
	if err = cmp.Or(err, w.checkFrame(into)); err == nil {
		err = w.eachPatch(func(tile int, patch viewport.Patch) error {
			paint := func() {
				r.painter.Paint(into.canvas, r.spans, tile, patch)
				r.painter.Bleed(into.canvas)
			}
			if !into.update(pose, paint) {
				return errReset
			}
			return nil
		})
	}
	if err != nil {
		return fmt.Errorf("draw: %w", err)
	}
	return nil
}

func (w *Workspace) checkFrame(f *Frame) error {
	if own := w.config.Catalogue.Viewport; f.viewport != own {
		return fmt.Errorf("the frame is %s over %g degrees, but the catalogue's viewport is %s over %g",
			f.viewport.Resolution, f.viewport.FOV, own.Resolution, own.FOV)
	}
	return nil
}

// gather checks tiles, and sets the renderer's layers and spans.
func (w *Workspace) gather(pose content.Pose, tiles [][]byte) (container.Part, error) {
	r, header := &w.renderer, container.Part{Yaw: pose.Yaw, Pitch: pose.Pitch, Roll: pose.Roll}
	r.layers = r.layers[:0]
	for i, payload := range tiles {
		frame, err := w.parse(payload)
		if err != nil {
			return header, fmt.Errorf("tile %d of %d: %w", i+1, len(tiles), err)
		}
		r.layers = append(r.layers, frame)
	}
	slices.SortFunc(r.layers, func(a, b container.Frame) int {
		return cmp.Or(a.Row-b.Row, a.Column-b.Column, a.Level-b.Level)
	})
	header.Tiles = make([]container.Identity, 0, len(tiles))
	before := container.Identity{Row: -1}
	for _, layer := range r.layers {
		id := layer.Identity
		switch {
		case id.Row == before.Row && id.Column == before.Column && id.Level == before.Level:
			return header, fmt.Errorf("layer %d of the tile at row %d, column %d is given twice", id.Level, id.Row, id.Column)
		case id.Level > 0 && before != container.Identity{Scene: id.Scene, Row: id.Row, Column: id.Column}:
			return header, fmt.Errorf("the enhancement at row %d, column %d comes without its base", id.Row, id.Column)
		}
		header.Tiles, before = append(header.Tiles, id), id
	}
	return header, w.findSpans(pose, header.Tiles)
}

// findSpans sets the renderer's spans to those of some tiles.
func (w *Workspace) findSpans(pose content.Pose, tiles []container.Identity) error {
	r, c := &w.renderer, w.config.Catalogue
	switch sum := float64(pose.Yaw + pose.Pitch + pose.Roll); {
	case !c.Kind.Has(content.Viewports):
		return cmp.Or(w.unusable, fmt.Errorf("content of kind %s has no tiles", c.Kind))
	case math.IsNaN(sum - sum):
		return fmt.Errorf("yaw %g, pitch %g and roll %g are no pose", pose.Yaw, pose.Pitch, pose.Roll)
	case r.given == nil:
		r.given = make([]bool, c.Rows*c.Columns)
	}
	clear(r.given)
	for _, tile := range tiles {
		if tile.Row >= c.Rows || tile.Column >= c.Columns {
			return fmt.Errorf("the catalogue has no tile at row %d, column %d", tile.Row, tile.Column)
		}
		r.given[tile.Row*c.Columns+tile.Column] = true
	}
	r.spans = slices.DeleteFunc(c.AppendSpans(r.spans[:0], pose), func(s content.Span) bool { return !r.given[s.Tile] })
	return nil
}

// partBounds returns the rectangle that is coded for the renderer's spans. A video codec runs a process for each
// size, so it always gets the whole viewport.
func (w *Workspace) partBounds() image.Rectangle {
	whole := image.Rectangle{Max: point(w.config.Catalogue.Viewport.Resolution)}
	if w.config.Codec != builtInCodec {
		return whole
	}
	return viewport.Bounds(w.renderer.spans).Intersect(whole)
}

// eachPatch decodes in turn each gathered tile that is in view. A patch is valid only during its call.
func (w *Workspace) eachPatch(use func(tile int, patch viewport.Patch) error) error {
	r, layout := &w.renderer, w.config.layout()
	for i, base := range r.layers {
		tile := base.Row*layout.Columns + base.Column
		if base.Level > 0 || !slices.ContainsFunc(r.spans, func(s content.Span) bool { return s.Tile == tile }) {
			continue
		}
		layers := r.layers[i : i+1]
		if i+1 < len(r.layers) && r.layers[i+1].Level > 0 {
			layers = r.layers[i : i+2]
		}
		patch, err := w.decodeTile(layout, layers)
		if err == nil {
			err = use(tile, patch)
		}
		if err != nil {
			return fmt.Errorf("the tile at row %d, column %d: %w", base.Row, base.Column, err)
		}
	}
	return nil
}

func (w *Workspace) decodeTile(layout tiling.Layout, layers []container.Frame) (viewport.Patch, error) {
	textures, depth, err := w.decodeLayers(layers, layout.Size.Div(tiling.DepthPitch))
	patch := viewport.Patch{
		Panorama: layout.Panorama, Area: layout.Area(layers[0].Row, layers[0].Column), Texture: textures[0], Depth: depth,
	}
	if err == nil && len(layers) > 1 {
		patch.Texture = w.canvas(1)
		viewport.Enlarge(patch.Texture, textures[0])
		viewport.Refine(patch.Texture, textures[1])
	}
	return patch, err
}
