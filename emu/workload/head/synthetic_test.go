package head

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// manner sums up how viewers move, from poses 100 ms apart.
type manner struct {
	within30, within90 float64 // share of the time that yaw is so near the centre
	horizon            float64 // share of the time that pitch is within 15° of it
	pitch, roll, sway  float64 // root mean squares
	speed, medianSpeed float64 // of yaw
	pitchSpeed         float64
	turnIn1s, turnIn5s float64 // mean change of yaw
}

func (m manner) String() string {
	return fmt.Sprintf("yaw within 30° %.0f%%, 90° %.0f%%; pitch within 15° %.0f%%; rms pitch %.1f°, roll %.1f°, "+
		"sway %.3f m; yaw speed rms %.1f, median %.1f; pitch speed rms %.1f; turn in 1 s %.1f°, 5 s %.1f°",
		100*m.within30, 100*m.within90, 100*m.horizon, m.pitch, m.roll, m.sway,
		m.speed, m.medianSpeed, m.pitchSpeed, m.turnIn1s, m.turnIn5s)
}

func mannerOf(paths []Path, length time.Duration) (m manner) {
	const step = 100 * time.Millisecond
	var speeds []float64
	each := 1 / float64(len(paths)*int(length/step))
	share := func(angle, limit float64) float64 {
		if math.Abs(angle) <= limit {
			return each
		}
		return 0
	}
	for _, path := range paths {
		poses := make([]content.Pose, (length+5*time.Second)/step)
		for i := range poses {
			poses[i] = path.At(time.Duration(i) * step)
		}
		for i := range length / step {
			pose, next := poses[i], poses[i+1]
			turn := func(after time.Duration) float64 {
				return math.Abs(math.Remainder(float64(poses[i+after/step].Yaw-pose.Yaw), 360))
			}
			speed, nod := turn(step)/step.Seconds(), float64(next.Pitch-pose.Pitch)/step.Seconds()
			speeds = append(speeds, speed)
			m.within30 += share(float64(pose.Yaw), 30)
			m.within90 += share(float64(pose.Yaw), 90)
			m.horizon += share(float64(pose.Pitch), 15)
			m.pitch += each * float64(pose.Pitch*pose.Pitch)
			m.roll += each * float64(pose.Roll*pose.Roll)
			m.sway += each * float64(pose.X*pose.X+pose.Y*pose.Y+pose.Z*pose.Z)
			m.speed += each * speed * speed
			m.pitchSpeed += each * nod * nod
			m.turnIn1s += each * turn(time.Second)
			m.turnIn5s += each * turn(5*time.Second)
		}
	}
	for _, square := range []*float64{&m.pitch, &m.roll, &m.sway, &m.speed, &m.pitchSpeed} {
		*square = math.Sqrt(*square)
	}
	slices.Sort(speeds)
	m.medianSpeed = speeds[len(speeds)/2]
	return m
}

func crowd(count int, speed unit.DegreesPerSecond) (paths []Path) {
	for i := range count {
		paths = append(paths, Synthetic(1, fmt.Sprint("ue", i), speed))
	}
	return paths
}

// With -v this prints the table in docs/viewers.md.
func TestSyntheticViewersResembleRealOnes(t *testing.T) {
	const length = 55 * time.Second
	recorded := mannerOf(readShared(t, "vidstr").Paths(), length)
	modelled := mannerOf(crowd(400, unit.DegreesPerSecond(recorded.speed)), length)
	t.Log("vidstr:", recorded)
	t.Log("synthetic:", modelled)
	if testing.Verbose() {
		t.Log("synthetic at 40°/s:", mannerOf(crowd(400, 40), length))
		for _, name := range []string{"vidstr/7.txt", "vidstr/10.txt", "vidstr/14.txt", "vidstr/69.txt"} {
			trace := readShared(t, name)
			t.Log(name, mannerOf(trace.Paths(), trace.Duration-5*time.Second))
		}
	}
	for name, pair := range map[string][2]float64{
		"yaw within 30°": {recorded.within30, modelled.within30}, "yaw within 90°": {recorded.within90, modelled.within90},
		"horizon": {recorded.horizon, modelled.horizon}, "pitch": {recorded.pitch, modelled.pitch},
		"turn in 1 s": {recorded.turnIn1s, modelled.turnIn1s}, "turn in 5 s": {recorded.turnIn5s, modelled.turnIn5s},
	} {
		if math.Abs(pair[1]/pair[0]-1) > 0.1 {
			t.Errorf("%s: recorded %.3g, modelled %.3g", name, pair[0], pair[1])
		}
	}
}

func TestSyntheticSpeedIsAsAsked(t *testing.T) {
	for _, want := range []unit.DegreesPerSecond{0, 25} {
		got := mannerOf(crowd(200, want), 40*time.Second)
		if math.Abs(got.speed-float64(want)) > 0.05*float64(want) {
			t.Errorf("asked for %v, got %v", want, got)
		}
		if got.roll < 1 || got.roll > 6 || got.sway < 0.02 || got.sway > 0.06 {
			t.Errorf("roll and sway are not slight: %v", got)
		}
	}
}

func TestSyntheticDependsOnSeedNameAndTimeAlone(t *testing.T) {
	const late = 30 * 24 * time.Hour
	path := Synthetic(1, "a", 40)
	want := path.At(late)
	path.At(0)
	if path.At(late) != want || Synthetic(1, "a", 40).At(late) != want {
		t.Error("the same viewer at the same time has two poses")
	}
	if Synthetic(2, "a", 40).At(late) == want || Synthetic(1, "b", 40).At(late) == want {
		t.Error("two viewers have one pose")
	}
	for _, start := range []time.Duration{-time.Minute, late} {
		for at := start; at < start+2*time.Minute; at += 2 * time.Millisecond {
			pose := path.At(at)
			if apart(pose, path.At(at+2*time.Millisecond)) > 2 || math.Abs(float64(pose.Yaw)) > 180 {
				t.Fatalf("a jump from %+v at %v", pose, at)
			}
		}
	}
}

func BenchmarkSynthetic(b *testing.B) {
	path := Synthetic(1, "a", 40)
	for at := time.Duration(0); b.Loop(); at += 11 * time.Millisecond {
		path.At(at)
	}
}
