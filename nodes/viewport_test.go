package nodes

import (
	"context"
	"errors"
	"image"
	"slices"
	"testing"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
)

var sphere = content.Catalogue{
	Kind: content.Tiles, Videos: 2, Segments: 1, Rows: 2, Columns: 4,
	Levels:   slices.Repeat([]content.Resolution{{Width: 256, Height: 128}}, 2),
	Viewport: content.Viewport{Resolution: content.Resolution{Width: 64, Height: 64}, FOV: 90},
}

// ahead needs the four tiles around the picture's centre.
func (r *rig) ahead(video int, picture **image.YCbCr) Wish {
	wish := Wish{Item: content.Item{Video: video}, Cell: cellA, Due: r.clock.Now(), Pose: content.Pose{Yaw: 3, Pitch: 2}}
	for _, tile := range sphere.TilesFor(wish.Pose) {
		for tile.Level = range sphere.Levels {
			tile.Video = video
			wish.Tiles = append(wish.Tiles, tile)
		}
	}
	wish.Inspect = func(shown *image.YCbCr) { *picture = shown }
	return wish
}

func (r *rig) wantViewport(picture *image.YCbCr, video int, pose content.Pose) {
	r.t.Helper()
	own := media.PSNR(picture, r.config.Library.ViewportTruth(video, 0, pose))
	if other := media.PSNR(picture, r.config.Library.ViewportTruth(1-video, 0, pose)); own < 24 || own < other+5 {
		r.t.Errorf("the picture has %.1f dB against its own video and %.1f dB against the other", own, other)
	}
}

// scattered has each quarter of the viewport made in another way.
func scattered(request scheme.Request, _ *scheme.Knowledge) (plan scheme.Plan) {
	for layers := range slices.Chunk(request.Tiles, 2) {
		at := func(node, holder scheme.NodeID) scheme.Step {
			return scheme.Render(node, request, scheme.Read(holder, layers[0]), scheme.Read(holder, layers[1]))
		}
		switch tile := layers[0]; {
		case tile.Row == 0 && tile.Column == 1:
			plan.Parts = append(plan.Parts, at(core, origin).To(cellA))
		case tile.Row == 0:
			plan.Parts = append(plan.Parts, at(cellB, origin))
		case tile.Column == 1 && request.Attempt == 0:
			plan.Parts = append(plan.Parts, at(cellA, cellB)) // which does not hold them
		case tile.Column == 1:
			plan.Parts = append(plan.Parts, at(cellA, origin))
		default:
			plan.Parts = append(plan.Parts, scheme.Read(origin, layers[0]).To(core).To(cellA).Kept(), scheme.Read(origin, layers[1]).To(cellA))
		}
	}
	return plan
}

func TestAViewportIsComposedFromPartsMadeAnywhere(t *testing.T) {
	r := newRig(t, sphere, unit.MB, scripted{plan: scattered}.build)
	var picture *image.YCbCr
	wish := r.ahead(1, &picture)
	delivery, err := r.Node(ueA).NewHeadset().Watch(t.Context(), wish)
	if err != nil {
		t.Fatal(err)
	}
	r.wantViewport(picture, 1, wish.Pose)
	if stages := delivery.Stages(); len(delivery.Sources) != 8 || delivery.Fallbacks != 1 || stages.Compute <= 0 || stages.Uplink <= 0 {
		t.Errorf("got %+v with stages %+v", delivery, stages)
	}
	// Three parts are composed, and the plain tiles drawn before the last of them.
	if len(delivery.Decoding) != 4 {
		t.Errorf("the UE's jobs were %+v", delivery.Decoding)
	}
	for _, node := range []scheme.NodeID{core, cellA, cellB} {
		if jobs := r.Node(node).Usage().Jobs; jobs != 1 {
			t.Errorf("node %d ran %d jobs, want 1", node, jobs)
		}
	}
	if kept := r.Node(cellA).Contents().Items; len(kept) != 1 {
		t.Errorf("the cell kept %v", kept)
	}
}

func TestALatePartRepeatsTheFrameBefore(t *testing.T) {
	r := newRig(t, sphere, unit.MB, scripted{plan: scattered}.build)
	headset := r.Node(ueA).NewHeadset()
	var before, unused *image.YCbCr
	first := r.ahead(0, &before)
	if _, err := headset.Warp(t.Context(), first.Pose); err == nil {
		t.Error("a headset without pixels warped")
	}
	if _, err := headset.Watch(t.Context(), first); err != nil {
		t.Fatal(err)
	}

	// Only the top right quarter comes from this cell. Until it does, the failed quarter is not asked for again.
	r.shape(cellB, ueA, held)
	ctx, abandon := context.WithCancel(t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = headset.Watch(ctx, r.ahead(1, &unused))
	}()
	quarter := func(picture *image.YCbCr, x int) *image.YCbCr {
		return media.ToYCbCr(picture.SubImage(image.Rect(x, 0, x+24, 24)))
	}
	truth := r.config.Library.ViewportTruth(1, 0, first.Pose)
	r.eventually("the top left quarter shows the new frame", func() bool {
		_, err := headset.Warp(t.Context(), first.Pose)
		return err == nil && media.PSNR(quarter(headset.Shown(), 0), quarter(truth, 0)) > 24
	})
	if repeated := media.PSNR(quarter(headset.Shown(), 40), quarter(before, 40)); repeated < 40 {
		t.Errorf("the late quarter has %.1f dB against the frame before", repeated)
	}
	abandon()
	<-ended
	r.shape(cellB, ueA, linkmodel.Config{})
}

func TestASchemeMayDeferAndDecline(t *testing.T) {
	const slot = 20 * ms
	decideAt := map[content.Item]int64{}
	r := newRig(t, views, 0, scripted{plan: func(request scheme.Request, _ *scheme.Knowledge) scheme.Plan {
		if _, seen := decideAt[request.Item]; !seen {
			decideAt[request.Item] = int64(request.Time + slot)
			return scheme.Plan{Defer: slot}
		}
		if request.Item == right || int64(request.Time) < decideAt[request.Item] {
			return scheme.Plan{Decline: true}
		}
		return scheme.Plan{Deliver: scheme.Read(origin, request.Item).To(request.Cell)}
	}}.build)
	if lookup := r.watch(ueA, left).Stages().Lookup; lookup < slot {
		t.Errorf("a deferred request was planned after %v", lookup)
	}
	if _, err := r.begin(t.Context(), ueA, right)(); !errors.Is(err, ErrDeclined) {
		t.Errorf("a declined request gave %v", err)
	}
}
