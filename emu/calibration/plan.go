package calibration

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/nodes/content"
)

// plan is the sizes that are measured, and how thoroughly.
type plan struct {
	views []frame
	// ladder is largest first. Every step down between rungs that are not held out is measured.
	ladder []frame
	tiles  []tileLayout

	viewScenes, ladderScenes, tileScenes, poses int
	// Each job is timed in at least so many rounds, and rounds go on until timing has passed.
	rounds int
	timing time.Duration
	// pauses is how often a job is timed after an idle pause.
	pauses int
	// window is how long all cores transcode for each pair of rungs.
	window time.Duration
}

type frame struct {
	width, height int
	heldOut       bool
}

func (f frame) size() content.Resolution { return content.Resolution{Width: f.width, Height: f.height} }

type tileLayout struct {
	viewport              frame
	panoramaWidth         int
	rows, columns, layers int
}

var standardLadder = []frame{
	{1920, 1080, false}, {1280, 720, false}, {960, 540, true}, {854, 480, false}, {640, 360, false}, {426, 240, false},
}

var fullPlan = plan{
	views: []frame{
		{160, 90, false}, {320, 180, false}, {480, 270, true}, {640, 360, false}, {1280, 720, false},
	},
	ladder: standardLadder,
	tiles: []tileLayout{
		{frame{160, 144, false}, 512, 4, 6, 2}, {frame{240, 216, false}, 1536, 4, 4, 2},
		{frame{320, 288, true}, 1024, 4, 6, 1}, {frame{400, 360, false}, 1024, 6, 12, 1},
		{frame{480, 432, true}, 1536, 4, 8, 2}, {frame{640, 576, false}, 2048, 8, 8, 2},
		{frame{1200, 1080, false}, 3840, 4, 8, 1},
	},
	viewScenes: 8, ladderScenes: 4, tileScenes: 2, poses: 4, rounds: 3, timing: 5 * time.Second,
	pauses: 21, window: 250 * time.Millisecond,
}

var quickPlan = plan{
	views:  []frame{{160, 90, false}, {320, 180, false}, {480, 270, true}, {640, 360, false}},
	ladder: standardLadder, tiles: fullPlan.tiles[:4],
	viewScenes: 2, ladderScenes: 1, tileScenes: 1, poses: 2, rounds: 1, pauses: 5, window: 100 * time.Millisecond,
}

func (p plan) method() []string {
	return []string{
		"Every frame is coded on its own (intra-only), and shows a built-in scene. " +
			"H.264 and HEVC use x264 and x265 at the preset ultrafast, on one thread.",
		fmt.Sprintf("A cost is the CPU time of a job's thread and of its codec's processes, after a warm-up: the median "+
			"of at least %d runs, averaged over %d scenes of views, %d of ladders, or %d poses.",
			p.rounds, p.viewScenes, p.ladderScenes, p.poses),
		fmt.Sprintf("A wake is how much more a decoding of 480x270 took after a pause of %s: the median of %d.",
			idlePause, p.pauses),
		fmt.Sprintf("A count of real-time transcodings is the frames/s that all cores reached together, each decoding, "+
			"scaling and encoding for at least %s, divided by %d.", p.window, realTimeRate),
	}
}
