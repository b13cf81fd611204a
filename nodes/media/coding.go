package media

import (
	"image"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vremu/vremu/nodes/media/internal/container"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// CodecCPU returns the CPU time that the workspace has spent so far on decoding and on encoding textures and depth,
// that of its codec processes included. The rest of an operation's time is its kernel's. The totals read the calling
// thread's clock, so they hold only while the workspace is used from a goroutine that is locked to its thread.
func (w *Workspace) CodecCPU() (decode, encode time.Duration) { return w.decodeCPU, w.encodeCPU }

// cpu returns the CPU time of the calling thread and the workspace's codec processes.
func (w *Workspace) cpu() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock
	return time.Duration(now.Nano()) + w.ExternalCPU()
}

// charge adds the CPU time since start to a total.
func (w *Workspace) charge(total *time.Duration, start time.Duration) { *total += w.cpu() - start }

// decodeTexture decodes into one of the two slots.
func (w *Workspace) decodeTexture(slot int, coded []byte, width, height int) (*image.YCbCr, error) {
	defer w.charge(&w.decodeCPU, w.cpu())
	return w.codecs[slot].Decode(coded, width, height)
}

// decodeDepth decodes into one of the two slots.
func (w *Workspace) decodeDepth(slot int, coded []byte, width, height int) (picture.Plane, error) {
	defer w.charge(&w.decodeCPU, w.cpu())
	return w.fillDepth(slot, coded, image.Pt(width, height))
}

// decodeLayers decodes a tile's textures, each into its own slot, and its base's depth if that has one. It is timed
// as one, since for a small tile six readings of the clock would cost a tenth as much as the decoding.
func (w *Workspace) decodeLayers(layers []container.Frame, depthSize image.Point) (
	textures [maxLayers]*image.YCbCr, depth picture.Plane, err error,
) {
	defer w.charge(&w.decodeCPU, w.cpu())
	if coded := layers[0].Depth; len(coded) > 0 {
		depth, err = w.fillDepth(0, coded, depthSize)
	}
	for slot := 0; slot < len(layers) && err == nil; slot++ {
		textures[slot], err = w.codecs[slot].Decode(layers[slot].Texture, layers[slot].Width, layers[slot].Height)
	}
	return textures, depth, err
}

func (w *Workspace) fillDepth(slot int, coded []byte, size image.Point) (picture.Plane, error) {
	if w.depths[slot].Width != size.X || w.depths[slot].Height != size.Y {
		w.depths[slot] = picture.NewPlane(size.X, size.Y)
	}
	return w.depths[slot], w.depthCodec.Decode(w.depths[slot], coded)
}

// encodeTexture returns bytes that are valid until the next call.
func (w *Workspace) encodeTexture(texture *image.YCbCr) ([]byte, error) {
	defer w.charge(&w.encodeCPU, w.cpu())
	return w.codecs[0].Encode(texture)
}

// encodeDepth returns bytes that are valid until the next call.
func (w *Workspace) encodeDepth(depth picture.Plane) ([]byte, error) {
	defer w.charge(&w.encodeCPU, w.cpu())
	return w.depthCodec.Encode(depth)
}
