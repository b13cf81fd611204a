package media

import (
	"image"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scale"
	"github.com/vremu/vremu/nodes/media/internal/tiling"
	"github.com/vremu/vremu/nodes/media/internal/viewport"
)

// Truth returns an item's uncompressed picture: for a tile, what its layers up to the item's stand for, with the
// guard border. It is nil if the catalogue has no such item, or the source can no longer be read. The picture is
// made anew, so keep this off the timed path.
func (l *Library) Truth(item content.Item) *image.YCbCr {
	if !l.config.Catalogue.Contains(item) {
		return nil
	}
	truth, size := l.items.Master(item), l.config.codedSize(item.Level)
	if truth != nil && l.config.Catalogue.Kind.Has(content.Viewports) {
		truth = cut(l.config.layout(), truth, item.Row, item.Column)
	}
	if truth == nil || truth.Rect.Size() == size {
		return truth
	}
	scaled := picture.New(size.X, size.Y)
	new(scale.Scaler).Scale(scaled, truth)
	return scaled
}

// Panorama returns a segment's uncompressed equirectangular picture, made anew. It is nil if the catalogue has no
// tiles of that segment, or the source can no longer be read.
func (l *Library) Panorama(video, segment int) *image.YCbCr {
	item := content.Item{Video: video, Segment: segment}
	if !l.isTile(item) {
		return nil
	}
	return l.items.Master(item)
}

// ViewportTruth returns what an ideal system would show, or nil where [Library.Panorama] does. A built-in scene is
// ray-cast from the pose's position. An ingested one has no depth, so only the pose's angles count. Keep this off the
// timed path.
func (l *Library) ViewportTruth(video, segment int, pose content.Pose) *image.YCbCr {
	item := content.Item{Video: video, Segment: segment}
	if !l.isTile(item) {
		return nil
	}
	id, whole := l.config.identity(item), l.config.Catalogue
	if scenes, builtIn := l.items.(*pool); builtIn && l.config.Source == "" {
		return scenes.halls[id.Scene]().View(whole.Viewport, pose)
	}
	latest := l.latest.Load()
	if latest == nil || latest.scene != id.Scene {
		master, layout := l.items.Master(item), tiling.New(whole.Levels[0], 1, 1)
		if master == nil {
			return nil
		}
		latest = &truthPatch{id.Scene,
			viewport.Patch{Panorama: layout.Panorama, Area: layout.Area(0, 0), Texture: cut(layout, master, 0, 0)}}
		l.latest.Store(latest)
	}
	whole.Rows, whole.Columns = 1, 1
	canvas := viewport.NewCanvas(whole.Viewport)
	canvas.Reset(pose)
	new(viewport.Painter).Paint(canvas, whole.AppendSpans(nil, pose), 0, latest.patch)
	return canvas.Picture
}

// truthPatch is an ingested master as a single tile.
type truthPatch struct {
	scene int
	patch viewport.Patch
}

func (l *Library) isTile(item content.Item) bool {
	return l.config.Catalogue.Kind.Has(content.Viewports) && l.config.Catalogue.Contains(item)
}

func cut(layout tiling.Layout, panorama *image.YCbCr, row, column int) *image.YCbCr {
	tile := picture.New(layout.Size.X, layout.Size.Y)
	layout.Cut(tile, panorama, row, column)
	return tile
}
