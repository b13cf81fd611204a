package media

import (
	"errors"
	"fmt"
	"image"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/dibr"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scale"
	"github.com/vremu/vremu/nodes/media/internal/scene"
)

// Workspace holds one thread's codecs and buffers. It works from payloads and the catalogue's geometry alone.
// It is not safe for concurrent use. The payloads that it returns are the caller's to keep.
type Workspace struct {
	config      Config
	codecs      [2]codec.Codec // one per reference, as a decoded picture lasts only until its codec's next one
	depthCodec  codec.Depth
	depths      [2]picture.Plane
	canvases    []*image.YCbCr // by level, made on first use
	synthesiser dibr.Synthesiser
	scaler      scale.Scaler
}

// NewWorkspace returns a workspace for a valid configuration. Its buffers grow on first use.
func NewWorkspace(config Config) *Workspace {
	return &Workspace{
		config:   config,
		codecs:   [2]codec.Codec{codec.NewJPEG(config.Quality), codec.NewJPEG(config.Quality)},
		canvases: make([]*image.YCbCr, len(config.Catalogue.Levels)),
	}
}

// Decode returns a payload's texture, which is valid until the next call on the workspace.
func (w *Workspace) Decode(payload []byte) (*image.YCbCr, error) {
	frame, err := w.parse(payload)
	if err != nil {
		return nil, err
	}
	return w.codecs[0].Decode(frame.Texture, frame.Width, frame.Height)
}

// Synthesise makes the payload of view from two other views in its row or its column, on either side of it or both
// on one. The result has no depth, so it cannot itself be a reference.
func (w *Workspace) Synthesise(view content.Item, before, after []byte) ([]byte, error) {
	payload, err := w.synthesise(view, [2][]byte{before, after})
	if err != nil {
		return nil, fmt.Errorf("synthesise %s: %w", view.Path(), err)
	}
	return payload, nil
}

func (w *Workspace) synthesise(view content.Item, payloads [2][]byte) ([]byte, error) {
	id, first, err := w.source(view, payloads[0])
	if err != nil {
		return nil, err
	}
	_, second, err := w.source(view, payloads[1])
	if err != nil {
		return nil, err
	}
	axis := dibr.Horizontal
	if first.Row != id.Row || second.Row != id.Row {
		axis = dibr.Vertical
		if first.Column != id.Column || second.Column != id.Column {
			return nil, fmt.Errorf("the references (row %d, column %d and row %d, column %d) are not in line with the view",
				first.Row, first.Column, second.Row, second.Column)
		}
	}
	var references [2]dibr.Reference
	for i, frame := range [2]container.Frame{first, second} {
		if references[i], err = w.reference(i, frame, id); err != nil {
			return nil, fmt.Errorf("reference at row %d, column %d: %w", frame.Row, frame.Column, err)
		}
	}
	canvas := w.canvas(id.Level)
	w.synthesiser.Synthesise(canvas, references[0], references[1], axis)
	return w.encode(id, canvas, nil)
}

// reference decodes a frame that is in line with the wanted view into one of the two slots.
func (w *Workspace) reference(slot int, frame container.Frame, wanted container.Identity) (dibr.Reference, error) {
	if len(frame.Depth) == 0 {
		return dibr.Reference{}, errors.New("it has no depth: only an original view can be a reference")
	}
	if w.depths[slot].Pix == nil {
		w.depths[slot] = picture.NewPlane(frame.Width, frame.Height)
	}
	if err := w.depthCodec.Decode(w.depths[slot], frame.Depth); err != nil {
		return dibr.Reference{}, err
	}
	texture, err := w.codecs[slot].Decode(frame.Texture, frame.Width, frame.Height)
	from, to := w.config.camera(frame.Identity), w.config.camera(wanted)
	metres := (to.Right - from.Right) + (to.Down - from.Down) // one of the two is zero
	return dibr.Reference{
		Texture: texture, Depth: w.depths[slot], Parallax: scene.Parallax(metres, frame.Width, frame.Height),
	}, err
}

// Transcode makes the payload of rung from a higher rung of the same segment.
func (w *Workspace) Transcode(rung content.Item, higher []byte) ([]byte, error) {
	payload, err := w.transcode(rung, higher)
	if err != nil {
		return nil, fmt.Errorf("transcode to %s: %w", rung.Path(), err)
	}
	return payload, nil
}

func (w *Workspace) transcode(rung content.Item, higher []byte) ([]byte, error) {
	id, frame, err := w.source(rung, higher)
	switch {
	case err != nil:
		return nil, err
	case frame.Level >= id.Level:
		return nil, fmt.Errorf("the source is at level %d, which is no higher rung", frame.Level)
	case frame.Row != id.Row || frame.Column != id.Column:
		return nil, fmt.Errorf("the source shows row %d, column %d", frame.Row, frame.Column)
	}
	texture, err := w.codecs[0].Decode(frame.Texture, frame.Width, frame.Height)
	if err != nil {
		return nil, err
	}
	return w.encode(id, w.resize(texture, id.Level), nil)
}

// source returns the identity of an item to be made, and a frame of the same scene to make it from.
func (w *Workspace) source(item content.Item, payload []byte) (container.Identity, container.Frame, error) {
	if !w.config.Catalogue.Contains(item) {
		return container.Identity{}, container.Frame{}, errors.New("the catalogue has no such item")
	}
	id := w.config.identity(item)
	frame, err := w.parse(payload)
	if err == nil && frame.Scene != id.Scene {
		err = fmt.Errorf("the source shows scene %d, not scene %d", frame.Scene, id.Scene)
	}
	return id, frame, err
}

// parse returns the frame of a sound payload that belongs to the catalogue.
func (w *Workspace) parse(payload []byte) (container.Frame, error) {
	frame, err := container.Parse(payload)
	catalogue, size := w.config.Catalogue, content.Resolution{Width: frame.Width, Height: frame.Height}
	switch {
	case err != nil:
	case frame.Codec != w.codecs[0].ID():
		err = fmt.Errorf("payload uses the unknown codec %d", frame.Codec)
	case !catalogue.Contains(content.Item{Row: frame.Row, Column: frame.Column, Level: frame.Level}):
		err = fmt.Errorf("payload shows row %d, column %d, level %d, which the catalogue lacks",
			frame.Row, frame.Column, frame.Level)
	case size != catalogue.Levels[frame.Level]:
		err = fmt.Errorf("payload is %s, but level %d is %s", size, frame.Level, catalogue.Levels[frame.Level])
	}
	return frame, err
}

func (w *Workspace) canvas(level int) *image.YCbCr {
	if w.canvases[level] == nil {
		size := w.config.Catalogue.Levels[level]
		w.canvases[level] = picture.New(size.Width, size.Height)
	}
	return w.canvases[level]
}

// resize returns texture at a level's size: itself, or the level's canvas.
func (w *Workspace) resize(texture *image.YCbCr, level int) *image.YCbCr {
	if size := w.config.Catalogue.Levels[level]; texture.Rect.Size() == image.Pt(size.Width, size.Height) {
		return texture
	}
	w.scaler.Scale(w.canvas(level), texture)
	return w.canvas(level)
}

func (w *Workspace) encode(id container.Identity, texture *image.YCbCr, codedDepth []byte) ([]byte, error) {
	coded, err := w.codecs[0].Encode(texture)
	if err != nil {
		return nil, err
	}
	return container.Frame{
		Identity: id, Codec: w.codecs[0].ID(), Width: texture.Rect.Dx(), Height: texture.Rect.Dy(),
		Texture: coded, Depth: codedDepth,
	}.Marshal(), nil
}
