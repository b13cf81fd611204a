package media

import (
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/codec"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/dibr"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scale"
	"github.com/vremu/vremu/nodes/media/internal/scene"
	"github.com/vremu/vremu/nodes/media/internal/viewport"
)

// Workspace holds one thread's codecs and buffers. It works from payloads and the catalogue's geometry alone.
// It is not safe for concurrent use. The payloads that it returns are the caller's to keep.
type Workspace struct {
	config      Config
	unusable    error          // why the configuration cannot be served; every operation returns it
	coder       Coder          // the kind's own, or nil if its payloads are in the container
	codedSizes  []image.Point  // by level
	codecs      [2]codec.Codec // one per reference, as a decoded picture lasts only until its codec's next one
	depthCodec  codec.Depth
	depths      [2]picture.Plane
	canvases    []*image.YCbCr // by level, made on first use
	synthesiser dibr.Synthesiser
	scaler      scale.Scaler
	renderer    renderer
	warper      viewport.Warper

	decodeCPU, encodeCPU time.Duration
}

// NewWorkspace returns a workspace for a valid configuration. Its buffers grow, and its codec processes start, on
// first use. Close it to end them.
func NewWorkspace(config Config) *Workspace {
	config, err := config.resolve()
	if err != nil {
		return &Workspace{unusable: err}
	}
	return newWorkspace(config)
}

func newWorkspace(resolved Config) *Workspace {
	w := &Workspace{config: resolved, canvases: make([]*image.YCbCr, len(resolved.Catalogue.Levels))}
	for level := range w.canvases {
		w.codedSizes = append(w.codedSizes, resolved.codedSize(level))
	}
	var err error
	for i := range w.codecs {
		if w.codecs[i], err = codec.New(resolved.Codec, resolved.Quality); err != nil {
			return &Workspace{unusable: err}
		}
	}
	if w.coder, err = FormatOf(resolved.Catalogue.Kind).NewCoder(resolved); err != nil {
		return &Workspace{unusable: err}
	}
	return w
}

// ExternalCPU returns the CPU time that the workspace's codec processes have used so far, without their start-up.
func (w *Workspace) ExternalCPU() time.Duration {
	if w.unusable != nil {
		return 0
	}
	used := w.codecs[0].ExternalCPU() + w.codecs[1].ExternalCPU()
	if w.coder != nil {
		used += w.coder.ExternalCPU()
	}
	return used
}

// Close ends the workspace's codec processes and waits for them. It may be called more than once.
func (w *Workspace) Close() error {
	var err error
	if w.unusable == nil {
		err = errors.Join(w.codecs[0].Close(), w.codecs[1].Close())
	}
	if w.coder != nil {
		err = errors.Join(err, w.coder.Close())
	}
	return err
}

// Decode returns an item's texture, which is valid until the next call on the workspace. That of a tile has its guard
// border, and that of an enhancement is a residual about 128.
func (w *Workspace) Decode(payload []byte) (*image.YCbCr, error) {
	if w.coder != nil {
		defer w.charge(&w.decodeCPU, w.cpu())
		return w.coder.Decode(payload)
	}
	frame, err := w.parse(payload)
	if err != nil {
		return nil, err
	}
	return w.decodeTexture(0, frame.Texture, frame.Width, frame.Height)
}

// Synthesise makes the payload of view from two other views in its row or its column, on either side of it or both
// on one. The result has no depth, so it cannot itself be a reference.
func (w *Workspace) Synthesise(view content.Item, before, after []byte) ([]byte, error) {
	payload, err := w.synthesise(view, [2][]byte{before, after})
	if err == nil {
		payload, err = w.config.pad(view, payload)
	}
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
	depth, err := w.decodeDepth(slot, frame.Depth, frame.Width, frame.Height)
	if err != nil {
		return dibr.Reference{}, err
	}
	texture, err := w.decodeTexture(slot, frame.Texture, frame.Width, frame.Height)
	from, to := w.config.camera(frame.Identity), w.config.camera(wanted)
	metres := (to.Right - from.Right) + (to.Down - from.Down) // one of the two is zero
	return dibr.Reference{
		Texture: texture, Depth: depth, Parallax: scene.Parallax(metres, frame.Width, frame.Height),
	}, err
}

// Transcode makes the payload of rung from a higher rung of the same segment.
func (w *Workspace) Transcode(rung content.Item, higher []byte) ([]byte, error) {
	payload, err := w.transcode(rung, higher)
	if err == nil {
		payload, err = w.config.pad(rung, payload)
	}
	if err != nil {
		return nil, fmt.Errorf("transcode to %s: %w", rung.Path(), err)
	}
	return payload, nil
}

func (w *Workspace) transcode(rung content.Item, higher []byte) ([]byte, error) {
	if w.coder != nil {
		return w.coder.Transcode(rung, higher)
	}
	id, frame, err := w.source(rung, higher)
	switch {
	case err != nil:
		return nil, err
	case frame.Level >= id.Level:
		return nil, fmt.Errorf("the source is at level %d, which is no higher rung", frame.Level)
	case frame.Row != id.Row || frame.Column != id.Column:
		return nil, fmt.Errorf("the source shows row %d, column %d", frame.Row, frame.Column)
	}
	texture, err := w.decodeTexture(0, frame.Texture, frame.Width, frame.Height)
	if err != nil {
		return nil, err
	}
	return w.encode(id, w.resize(texture, id.Level), nil)
}

// source returns the identity of an item to be made, and a frame of the same scene to make it from.
func (w *Workspace) source(item content.Item, payload []byte) (container.Identity, container.Frame, error) {
	switch {
	case w.unusable != nil:
		return container.Identity{}, container.Frame{}, w.unusable
	case w.config.Catalogue.Kind.Has(content.Viewports):
		return container.Identity{}, container.Frame{}, errors.New("a tile cannot be made from others")
	case !w.config.Catalogue.Contains(item):
		return container.Identity{}, container.Frame{}, errors.New("the catalogue has no such item")
	}
	id := w.config.identity(item)
	frame, err := w.parse(payload)
	if err == nil && frame.Scene != id.Scene {
		err = fmt.Errorf("the source shows scene %d, not scene %d", frame.Scene, id.Scene)
	}
	return id, frame, err
}

// open returns the frame of a sound payload in the workspace's codec.
func (w *Workspace) open(payload []byte) (container.Frame, error) {
	if w.unusable != nil {
		return container.Frame{}, w.unusable
	}
	frame, err := container.Parse(payload)
	if err == nil && frame.Codec != w.codecs[0].ID() {
		err = fmt.Errorf("payload uses codec %d, not codec %d", frame.Codec, w.codecs[0].ID())
	}
	return frame, err
}

// parse returns the frame of a sound payload of an item of the catalogue.
func (w *Workspace) parse(payload []byte) (container.Frame, error) {
	frame, err := w.open(payload)
	switch size := image.Pt(frame.Width, frame.Height); {
	case err != nil:
	case len(frame.Part) > 0:
		err = errors.New("payload is a part of a viewport, not an item")
	case !w.config.Catalogue.Contains(content.Item{Row: frame.Row, Column: frame.Column, Level: frame.Level}):
		err = fmt.Errorf("payload shows row %d, column %d, level %d, which the catalogue lacks",
			frame.Row, frame.Column, frame.Level)
	case size != w.codedSizes[frame.Level]:
		err = fmt.Errorf("payload is %s, but level %d is %s",
			resolution(size), frame.Level, resolution(w.codedSizes[frame.Level]))
	}
	return frame, err
}

func (w *Workspace) canvas(level int) *image.YCbCr {
	if w.canvases[level] == nil {
		w.canvases[level] = picture.New(w.codedSizes[level].X, w.codedSizes[level].Y)
	}
	return w.canvases[level]
}

// resize returns texture at a level's size: itself, or the level's canvas.
func (w *Workspace) resize(texture *image.YCbCr, level int) *image.YCbCr {
	if texture.Rect.Size() == w.codedSizes[level] {
		return texture
	}
	w.scaler.Scale(w.canvas(level), texture)
	return w.canvas(level)
}

// encode returns the payload of an item.
func (w *Workspace) encode(id container.Identity, texture *image.YCbCr, codedDepth []byte) ([]byte, error) {
	frame, err := w.frame(id, texture, codedDepth)
	if err != nil {
		return nil, err
	}
	return w.config.marshal(frame)
}

// frame encodes a texture. The result is valid until the next encoding.
func (w *Workspace) frame(id container.Identity, texture *image.YCbCr, codedDepth []byte) (container.Frame, error) {
	coded, err := w.encodeTexture(texture)
	return container.Frame{
		Identity: id, Codec: w.codecs[0].ID(), Width: texture.Rect.Dx(), Height: texture.Rect.Dy(),
		Texture: coded, Depth: codedDepth,
	}, err
}
