package media

import (
	"image"
	"time"

	"golang.org/x/sys/unix"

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
	if w.depths[slot].Width != width || w.depths[slot].Height != height {
		w.depths[slot] = picture.NewPlane(width, height)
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
