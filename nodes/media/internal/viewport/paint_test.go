package viewport

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
	"github.com/vremu/vremu/nodes/media/internal/scene"
	"github.com/vremu/vremu/nodes/media/internal/tiling"
)

// rig draws viewports from uncompressed tiles.
type rig struct {
	catalogue content.Catalogue
	patches   []Patch
	canvas    *Canvas
	painter   Painter
	spans     []content.Span
}

func view(width, height int, fov content.Degrees) content.Viewport {
	return content.Viewport{Resolution: content.Resolution{Width: width, Height: height}, FOV: fov}
}

func newRig(panorama *image.YCbCr, depth picture.Plane, rows, columns int, viewport content.Viewport) *rig {
	r := &rig{catalogue: content.Catalogue{Rows: rows, Columns: columns, Viewport: viewport}, canvas: NewCanvas(viewport)}
	layout := tiling.New(content.Resolution{Width: panorama.Rect.Dx(), Height: panorama.Rect.Dy()}, rows, columns)
	for tile := range rows * columns {
		row, column := tile/columns, tile%columns
		patch := Patch{
			Panorama: layout.Panorama, Area: layout.Area(row, column), Texture: picture.New(layout.Size.X, layout.Size.Y),
		}
		layout.Cut(patch.Texture, panorama, row, column)
		if depth.Pix != nil {
			patch.Depth = layout.CutDepth(depth, row, column)
		}
		r.patches = append(r.patches, patch)
	}
	return r
}

func (r *rig) draw(pose content.Pose) *Canvas {
	r.canvas.Reset(pose)
	r.spans = r.catalogue.AppendSpans(r.spans[:0], pose)
	for tile, patch := range r.patches {
		if slices.ContainsFunc(r.spans, func(s content.Span) bool { return s.Tile == tile }) {
			r.painter.Paint(r.canvas, r.spans, tile, patch)
		}
	}
	return r.canvas
}

// direction turns a pixel's ray by roll, pitch and yaw in turn, sharing no code with the renderer.
func direction(viewport content.Viewport, pose content.Pose, x, y float64) [3]float64 {
	turn := func(a, b float64, by content.Degrees) (float64, float64) {
		sin, cos := math.Sincos(float64(by) * math.Pi / 180)
		return a*cos + b*sin, b*cos - a*sin
	}
	right, up := x-float64(viewport.Width)/2, float64(viewport.Height)/2-y
	ahead := float64(viewport.Width) / 2 / math.Tan(float64(viewport.FOV)*math.Pi/360)
	length := math.Sqrt(right*right + up*up + ahead*ahead)
	right, up = turn(right, up, pose.Roll)
	up, ahead = turn(up, ahead, pose.Pitch)
	right, ahead = turn(right, ahead, pose.Yaw)
	return [3]float64{right / length, up / length, ahead / length}
}

// ripples is a smooth pattern on the sphere, another for each plane, that changes by up to 15 levels in a degree.
func ripples(plane int, d [3]float64) float64 {
	return 128 + 60*math.Sin(9*d[plane]+1) + 60*math.Sin(7*d[(plane+1)%3]+4*d[(plane+2)%3])
}

func ripplePanorama(width, height int) *image.YCbCr {
	panorama := picture.New(width, height)
	for i, plane := range picture.Planes(panorama) {
		for y := range plane.Height {
			up, level := math.Sincos(math.Pi * (0.5 - (float64(y)+0.5)/float64(plane.Height)))
			for x := range plane.Width {
				sin, cos := math.Sincos(2 * math.Pi * ((float64(x)+0.5)/float64(plane.Width) - 0.5))
				plane.Row(y)[x] = uint8(ripples(i, [3]float64{level * sin, up, level * cos}) + 0.5)
			}
		}
	}
	return panorama
}

// rippleError returns the largest error in the covered blocks of a canvas, less what is allowed for each direction.
func rippleError(c *Canvas, allowed func(d [3]float64) float64) (worst float64) {
	for i, plane := range picture.Planes(c.Picture) {
		pitch := min(i+1, 2)
		for y := range plane.Height {
			for x := range plane.Width {
				if c.blocks.Row(y * pitch / 2)[x*pitch/2] == covered {
					d := direction(c.Viewport, c.Pose, (float64(x)+0.5)*float64(pitch), (float64(y)+0.5)*float64(pitch))
					worst = max(worst, math.Abs(float64(plane.Row(y)[x])-ripples(i, d))-allowed(d))
				}
			}
		}
	}
	return worst
}

var hardPoses = []content.Pose{
	{}, {Yaw: 180}, {Yaw: -179, Pitch: 20, Roll: 30}, {Pitch: 90}, {Yaw: 45, Pitch: -90}, {Yaw: 100, Pitch: 70, Roll: -135},
}

func randomPose(random *rand.Rand) content.Pose {
	angle := func() content.Degrees { return content.Degrees(720*random.Float64() - 360) }
	return content.Pose{Yaw: angle(), Pitch: angle(), Roll: angle()}
}

// Half a pixel of the panorama would be an error of 4 levels. Rounding twice and interpolation explain up to 2.
func TestEverySampleShowsItsAnalyticDirection(t *testing.T) {
	random, panorama := rand.New(rand.NewPCG(3, 4)), ripplePanorama(722, 362)
	viewport := view(204, 70, 60)
	// A pixel is 0.71 pixels from the centre of its block. Near a pole the guard border, of which 3.5 samples can be
	// reached, is narrower than that, and a pixel may be moved by the difference.
	pinched := func(d [3]float64) float64 {
		const steepest = 15 * 180 / math.Pi
		return steepest * max(0.71/viewport.Lens(content.Pose{}).Focal-3.5*2*math.Pi/722*math.Hypot(d[0], d[2]), 0)
	}
	for _, grid := range [][2]int{{1, 1}, {2, 2}, {3, 4}, {8, 10}, {7, 13}} {
		r := newRig(panorama, picture.Plane{}, grid[0], grid[1], viewport)
		for _, pose := range append(hardPoses, randomPose(random), randomPose(random)) {
			if worst := rippleError(r.draw(pose), pinched); worst > 2 || r.canvas.Covered() != 1 {
				t.Errorf("grid %v, pose %v: error %.1f, covered %v", grid, pose, worst, r.canvas.Covered())
			}
		}
	}
}

func TestDrawingAndWarpingAllocateNothing(t *testing.T) {
	panorama, depth := scene.NewHall(1, 0, 128).Panorama(content.Resolution{Width: 128, Height: 64})
	r, target, warper := newRig(panorama, depth, 4, 6, view(64, 48, 90)), NewCanvas(view(64, 48, 90)), new(Warper)
	half := picture.New(64, 32)
	count := testing.AllocsPerRun(3, func() {
		for _, pose := range hardPoses {
			source := r.draw(pose)
			pose.Yaw, pose.X = pose.Yaw+5, 0.1
			target.Reset(pose)
			warper.Warp(target, source)
			target.Finish()
			source.Pad(source.Picture.Rect)
			Enlarge(panorama, half)
		}
	})
	if count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func lumaPSNR(a, b []uint8) float64 {
	var squares float64
	for i := range a {
		squares += (float64(a[i]) - float64(b[i])) * (float64(a[i]) - float64(b[i]))
	}
	return 10 * math.Log10(255*255*float64(len(a))/squares)
}

// v360 returns ffmpeg's command for some frames of a view of a panorama, on one thread, with bilinear interpolation.
func v360(
	t testing.TB, panorama *image.YCbCr, viewport content.Viewport,
) func(frames int, pose content.Pose, out ...string) *exec.Cmd {
	ffmpeg, path := testenv.Tool(t, "ffmpeg"), filepath.Join(t.TempDir(), "panorama.yuv")
	if err := os.WriteFile(path, slices.Concat(panorama.Y, panorama.Cb, panorama.Cr), 0o600); err != nil {
		t.Fatal(err)
	}
	vertical := 360 / math.Pi * math.Atan(math.Tan(viewport.FOV.Radians()/2)*float64(viewport.Height)/float64(viewport.Width))
	return func(frames int, pose content.Pose, out ...string) *exec.Cmd {
		filter := fmt.Sprintf("loop=-1:1,v360=e:flat:interp=line:w=%d:h=%d:h_fov=%g:v_fov=%g:yaw=%g:pitch=%g:roll=%g",
			viewport.Width, viewport.Height, viewport.FOV, vertical, pose.Yaw, pose.Pitch, pose.Roll)
		return exec.CommandContext(t.Context(), ffmpeg, append([]string{
			"-nostdin", "-v", "error", "-filter_threads", "1", "-threads", "1", "-f", "rawvideo", "-pix_fmt", "yuv420p",
			"-s", fmt.Sprintf("%dx%d", panorama.Rect.Dx(), panorama.Rect.Dy()), "-i", path,
			"-vf", filter, "-frames:v", strconv.Itoa(frames), "-threads", "1",
		}, out...)...)
	}
}

func TestPhotographMatchesFFmpeg(t *testing.T) {
	planes, err := exec.CommandContext(t.Context(), testenv.Tool(t, "ffmpeg"), "-nostdin", "-v", "error",
		"-i", testenv.File(t, "data/panorama/spruit_sunrise_4k.jpg"), "-f", "rawvideo", "-pix_fmt", "yuvj420p", "-").Output()
	if err != nil {
		t.Fatal(err)
	}
	panorama := picture.New(4096, 2048)
	copy(panorama.Y, planes)
	viewport := view(600, 540, 90)
	r, command := newRig(panorama, picture.Plane{}, 4, 6, viewport), v360(t, panorama, viewport)
	for _, pose := range hardPoses {
		peer, err := command(1, pose, "-f", "rawvideo", "-").Output()
		if err != nil {
			t.Fatal(err)
		}
		psnr := lumaPSNR(r.draw(pose).Picture.Y, peer)
		t.Logf("%v: %.1f dB", pose, psnr)
		if psnr < 30 {
			t.Errorf("%v: %.1f dB, want 30", pose, psnr)
		}
	}
}

// BenchmarkTargetViewport draws from decoded tiles, with depth, for a turning head. ffmpeg keeps one pose; its
// steady rate is the difference between a long run and a short one, which leaves out start-up and its tables.
func BenchmarkTargetViewport(b *testing.B) {
	const short, long, rounds = 10, 110, 3
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	viewport, random := view(1200, 1080, 90), rand.New(rand.NewPCG(5, 6))
	panorama, depth := scene.NewHall(1, 0, 4096).Panorama(content.Resolution{Width: 4096, Height: 2048})
	r, command := newRig(panorama, depth, 4, 6, viewport), v360(b, panorama, viewport)
	fastest := func(frames int) time.Duration {
		best := time.Duration(math.MaxInt64)
		for range rounds {
			start := time.Now()
			output, err := command(frames, content.Pose{Yaw: 30, Pitch: 10}, "-f", "null", "-").CombinedOutput()
			if err != nil {
				b.Fatalf("%v: %s", err, output)
			}
			best = min(best, time.Since(start))
		}
		return best
	}
	peer := (fastest(long) - fastest(short)) / (long - short)
	var frame float64
	turning := func() { // 90 degrees a second at 90 Hz, with nodding and leaning
		frame++
		r.draw(content.Pose{
			Yaw: content.Degrees(frame), Pitch: content.Degrees(30 * math.Sin(frame/30)),
			Roll: content.Degrees(10 * math.Sin(frame/17)),
		})
	}
	mean := func(frames int, draw func()) float64 {
		start := time.Now()
		for range frames {
			draw()
		}
		return float64(time.Since(start)) / float64(frames)
	}
	var scalar float64
	withKernels(portable, func() { scalar = mean(short, turning) })
	jumping := mean(long, func() { r.draw(randomPose(random)) })
	b.ReportAllocs()
	for b.Loop() {
		turning()
	}
	own := b.Elapsed() / time.Duration(b.N)
	b.Logf("v360 takes %s; with unrelated poses, so cold caches and many poles, the ratio is %.2f", peer, float64(peer)/jumping)
	b.ReportMetric(float64(peer)/float64(own), "x-v360")
	b.ReportMetric(scalar/float64(own), "x-portable")
	if ratio := float64(peer) / float64(own); ratio < 3 {
		b.Errorf("a viewport takes %s and v360 takes %s, a ratio of %.2f; the target is 3", own, peer, ratio)
	}
}
