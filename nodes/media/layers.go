package media

import (
	"errors"
	"image"

	"github.com/vremu/vremu/nodes/media/internal/container"
)

// Enhance decodes a tile's base and its enhancement into one picture, which is as that of [Workspace.Decode].
func (w *Workspace) Enhance(base, enhancement []byte) (*image.YCbCr, error) {
	layers := make([]container.Frame, 2)
	for i, payload := range [][]byte{base, enhancement} {
		var err error
		if layers[i], err = w.parse(payload); err != nil {
			return nil, err
		}
	}
	above := layers[0].Identity
	above.Level++
	if layers[1].Identity != above || above.Level != 1 {
		return nil, errors.New("the payloads are not the base and the enhancement of one tile")
	}
	patch, err := w.decodeTile(w.config.layout(), layers)
	return patch.Texture, err
}
