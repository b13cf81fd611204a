package head

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/content"
)

func readShared(t *testing.T, name string) *Trace {
	t.Helper()
	trace, err := Read(testenv.File(t, "data/head/"+name), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

// apart returns the angle between two view directions, in degrees.
func apart(a, b content.Pose) float64 {
	haversine := func(angle content.Degrees) float64 { return math.Pow(math.Sin(float64(angle)*degree/2), 2) }
	across := math.Cos(float64(a.Pitch)*degree) * math.Cos(float64(b.Pitch)*degree)
	return 2 * math.Asin(math.Sqrt(min(haversine(a.Pitch-b.Pitch)+across*haversine(a.Yaw-b.Yaw), 1))) / degree
}

func TestPublishedFormats(t *testing.T) {
	for _, want := range []struct {
		name    string
		format  Format
		viewers int
		seconds float64
	}{
		{"vidstr/69.txt", VidStr, 30, 60.9},
		{"nasrabadi", Nasrabadi, 30, 31},
		{"wu/user1_video_0.csv", Wu, 1, 164.2},
		{"sabre360/pose_trace.json", Sabre360, 1, 293.2},
		{"corbillon", Corbillon, 2, 70},
		{"nthu", NTHU, 1, 5.67},
	} {
		got := readShared(t, want.name)
		if got.Format != want.format || len(got.Viewers) != want.viewers || math.Abs(got.Duration.Seconds()-want.seconds) > 0.6 {
			t.Errorf("got %s, %d viewers, %v; want %+v", got.Format, len(got.Viewers), got.Duration, want)
		}
		t.Log(want.name, got.Duration, got.Warnings)
	}
}

func TestOneViewingInTwoFormats(t *testing.T) {
	coaster, video10 := readShared(t, "vidstr/7.txt"), readShared(t, "vidstr/69.txt")
	for name, other := range map[string]*Viewer{
		"nthu":                    coaster.Viewers[0],
		"nasrabadi/0EUCC2_10.csv": video10.Viewers[0],
		"nasrabadi/1CSD3Y_10.csv": video10.Viewers[1],
	} {
		viewer := readShared(t, name).Viewers[0]
		var sum, count, worst float64
		for at := time.Duration(0); at <= viewer.Duration(); at += 100 * time.Millisecond {
			angle := apart(viewer.At(at), other.At(at))
			sum, count, worst = sum+angle, count+1, max(worst, angle)
		}
		t.Logf("%s: mean %.3f°, largest %.2f°", name, sum/count, worst)
		if !(sum/count < 0.5) {
			t.Errorf("%s differs by %.3f° on average", name, sum/count)
		}
	}
}

func TestWuStartsAtItsFourthRow(t *testing.T) {
	trace := readShared(t, "wu")
	if trace.Duration != 164203*time.Millisecond || !slices.ContainsFunc(trace.Warnings, func(text string) bool {
		return strings.Contains(text, "out of order")
	}) {
		t.Errorf("got %v and %q", trace.Duration, trace.Warnings)
	}
	if samples := trace.Viewers[0].samples; samples[1].seconds > 0.1 {
		t.Errorf("the second sample is at %v s", samples[1].seconds)
	}
}

func TestCorbillonViewersSitUprightAndFaceTheCentre(t *testing.T) {
	if got := mannerOf(readShared(t, "corbillon").Paths(), time.Minute); got.within90 < 0.7 || got.roll > 20 {
		t.Error(got)
	}
}

func TestOtherTracesAreNotHeadTraces(t *testing.T) {
	for _, name := range []string{
		"link/mahimahi/Verizon-LTE-short.down", "link/pensieve/norway_bus_1", "link/lumos5g/5g_trace_10_walking",
		"link/raca5g/B_2020.02.14_12.58.17.csv", "link/sabre/report_bus_0001.json", "requests/expected_misses.csv",
	} {
		if text, err := os.ReadFile(testenv.File(t, "data/"+name)); err != nil || Sniff(text) {
			t.Errorf("%s: recognised, or %v", name, err)
		}
	}
}
