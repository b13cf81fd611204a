// Package head says where viewers look: as recorded in a trace, or as drawn from a seeded model.
package head

import (
	"math"
	"sort"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Path is the movement of one head.
type Path interface {
	// At depends on t alone, and is safe for concurrent use. Yaw and roll are within ±180°, pitch within ±90°.
	At(t time.Duration) content.Pose
}

// Trace is a set of recorded viewers.
type Trace struct {
	Format Format
	// Duration is that of the longest viewer.
	Duration time.Duration
	// Axes says in words how the file's numbers were turned into poses.
	Axes string
	// Warnings says what was left out or is in doubt.
	Warnings []string
	// Viewers is never empty. It is in the order of the file, or of the names in a folder.
	Viewers []*Viewer
}

// Paths returns the viewers as paths.
func (t *Trace) Paths() []Path {
	paths := make([]Path, len(t.Viewers))
	for i, viewer := range t.Viewers {
		paths[i] = viewer
	}
	return paths
}

// Viewer is one recorded viewing. Its time and its position count from its first sample.
type Viewer struct {
	Name    string
	samples []sample // at least two, in strict order of time
}

type sample struct {
	seconds  float64
	rotation rotation
	position [3]float64
}

// Duration returns the time of the last sample.
func (v *Viewer) Duration() time.Duration {
	return time.Duration(math.Round(v.samples[len(v.samples)-1].seconds * float64(time.Second)))
}

// At interpolates along the shortest rotation between samples. Past its end the viewing plays backwards, then forwards
// again, so that the head never jumps.
func (v *Viewer) At(t time.Duration) content.Pose {
	end := v.Duration()
	t = (t % (2 * end)).Abs()
	seconds := min(t, 2*end-t).Seconds()
	next := 1 + sort.Search(len(v.samples)-2, func(i int) bool { return v.samples[i+1].seconds > seconds })
	before, after := &v.samples[next-1], &v.samples[next]
	share := min((seconds-before.seconds)/(after.seconds-before.seconds), 1)
	pose := before.rotation.towards(after.rotation, share).pose()
	along := func(axis int) unit.Metres {
		return unit.Metres(before.position[axis] + share*(after.position[axis]-before.position[axis]))
	}
	pose.X, pose.Y, pose.Z = along(0), along(1), along(2)
	return pose
}
