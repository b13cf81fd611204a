package media

import (
	"image"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/viewport"
)

// sink takes each payload as it is made. An error stops the work.
type sink func(id container.Identity, payload []byte) error

// encodeMaster makes every item of an uncompressed picture: all tiles of a panorama, or all levels of a view. As in
// a real ladder, each rung is scaled from the master. Depth may be empty unless views are synthesised from it.
func (w *Workspace) encodeMaster(id container.Identity, master *image.YCbCr, depth picture.Plane, store sink) (err error) {
	c := w.config.Catalogue
	var codedDepth []byte
	switch {
	case w.unusable != nil:
		return w.unusable
	case c.Kind.Has(content.Viewports):
		for tile := 0; tile < c.Rows*c.Columns && err == nil; tile++ {
			id.Row, id.Column = tile/c.Columns, tile%c.Columns
			err = w.encodeTile(id, master, depth, store)
		}
		return err
	case c.Kind.Has(content.Synthesis):
		codedDepth, err = w.encodeDepth(depth)
	}
	for ; id.Level < len(c.Levels) && err == nil; id.Level++ {
		_, err = w.deliver(id, w.resize(master, id.Level), codedDepth, store)
	}
	return err
}

// encodeTile makes a tile's layers. The enhancement is what the decoded base lacks, so it also mends the base's
// coding errors.
func (w *Workspace) encodeTile(id container.Identity, master *image.YCbCr, depth picture.Plane, store sink) (err error) {
	layout, r := w.config.layout(), &w.renderer
	var codedDepth []byte
	if depth.Pix != nil {
		if codedDepth, err = w.encodeDepth(layout.CutDepth(depth, id.Row, id.Column)); err != nil {
			return err
		}
	}
	r.scratch = picture.Reshape(r.scratch, layout.Size)
	layout.Cut(r.scratch, master, id.Row, id.Column)
	payload, err := w.deliver(id, w.resize(r.scratch, 0), codedDepth, store)
	if err != nil || len(w.codedSizes) == 1 {
		return err
	}
	base, err := w.Decode(payload)
	if err != nil {
		return err
	}
	id.Level = 1
	viewport.Enlarge(w.canvas(1), base)
	viewport.Residual(w.canvas(1), r.scratch)
	_, err = w.deliver(id, w.canvas(1), nil, store)
	return err
}

func (w *Workspace) deliver(id container.Identity, texture *image.YCbCr, codedDepth []byte, store sink) ([]byte, error) {
	payload, err := w.encode(id, texture, codedDepth)
	if err != nil {
		return nil, err
	}
	return payload, store(id, payload)
}
