package nodes

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"
	"sync"
	"time"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

// keptFrames is how many whole frames a headset keeps. The older one fills what a turn of the head uncovers.
const keptFrames = 2

// maxLayers bounds the frames that one warp draws on, however many are under way.
const maxLayers = 4

// Headset is a UE's display for viewports. Frames fill as their parts arrive, and a warp shows the newest pixels
// there are. It is safe for concurrent use.
type Headset struct {
	node *Node
	// warper is a processor of its own, so warping runs beside the next frame's delivery.
	warper *compute.Processors[*media.Workspace]
	shown  *media.Frame

	mu      sync.Mutex
	frames  []*heldFrame // newest first
	spare   []*media.Frame
	warping bool
}

type heldFrame struct {
	*media.Frame
	due          time.Duration
	ended, whole bool
}

// NewHeadset returns the display of a UE.
func (n *Node) NewHeadset() *Headset {
	h := &Headset{node: n}
	if config := n.cluster.config; config.Costs == nil {
		h.warper, h.shown = config.Host.NewProcessors(1, 0, n.Speed), media.NewFrame(config.Catalogue.Viewport)
	}
	return h
}

// Watch gets the viewport of a pose. Ending ctx abandons it; the parts that have come stay on show.
func (h *Headset) Watch(ctx context.Context, wish Wish) (Delivery, error) {
	v := &viewport{node: h.node, wish: wish}
	if h.shown == nil {
		return v.fill(ctx)
	}
	held := h.hold(wish)
	v.frame = held.Frame
	delivery, err := v.fill(ctx)
	if err == nil && wish.Inspect != nil {
		wish.Inspect(held.Picture())
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	held.ended, held.whole = true, err == nil
	h.retire()
	return delivery, err
}

func (h *Headset) hold(wish Wish) *heldFrame {
	h.mu.Lock()
	defer h.mu.Unlock()
	held := &heldFrame{due: wish.Due}
	if last := len(h.spare) - 1; last >= 0 {
		held.Frame, h.spare = h.spare[last], h.spare[:last]
	} else {
		held.Frame = media.NewFrame(h.node.cluster.config.Catalogue.Viewport)
	}
	held.Reset(wish.Pose)
	h.frames = append(h.frames, held)
	slices.SortFunc(h.frames, func(a, b *heldFrame) int { return cmp.Compare(b.due, a.due) })
	return held
}

// retire frees frames that newer ones hide, unless a warp may be reading them. The lock must be held.
func (h *Headset) retire() {
	if h.warping {
		return
	}
	whole, partial := 0, 0
	h.frames = slices.DeleteFunc(h.frames, func(held *heldFrame) bool {
		switch {
		case !held.ended:
			return false
		case whole < keptFrames && held.whole:
			whole++
			return false
		case whole == 0 && partial < maxLayers-keptFrames && held.Covered() > 0:
			partial++
			return false
		}
		h.spare = append(h.spare, held.Frame)
		return true
	})
}

// ErrNothingToShow refuses a warp before the first pixels have come, and in a calibrated run.
var ErrNothingToShow = errors.New("the headset has no picture")

// Warp reprojects the newest pixels to a pose. Only one goroutine may call it and [Headset.Shown].
func (h *Headset) Warp(ctx context.Context, pose content.Pose) (compute.Job, error) {
	h.mu.Lock()
	var layers []*media.Frame
	for _, held := range h.frames {
		// Room is left for the whole frames, which lie beneath.
		if held.whole && len(layers) < maxLayers || len(layers) < maxLayers-keptFrames && held.Covered() > 0 {
			layers = append(layers, held.Frame)
		}
	}
	h.warping = true
	h.mu.Unlock()
	defer func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.warping = false
		h.retire()
	}()
	if len(layers) == 0 {
		return compute.Job{}, ErrNothingToShow
	}
	return h.warper.Run(ctx, func(workspace *media.Workspace) error {
		h.shown.Reset(pose)
		workspace.Warp(h.shown, layers...)
		return nil
	})
}

// Shown returns a copy of the latest warp's picture.
func (h *Headset) Shown() *image.YCbCr { return h.shown.Picture() }
