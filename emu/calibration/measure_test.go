package calibration

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/testenv"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/media"
)

var tinyPlan = plan{
	views:      []frame{{32, 32, false}, {96, 64, false}},
	ladder:     []frame{{96, 64, false}, {64, 48, true}, {32, 32, false}},
	tiles:      []tileLayout{{frame{32, 32, false}, 128, 2, 4, 2}},
	viewScenes: 1, ladderScenes: 1, tileScenes: 1, poses: 1, rounds: 1, pauses: 1, window: time.Millisecond,
}

func TestWithoutFFmpegOnlyJPEGIsMeasuredAndTheProfileSaysSo(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	var steps []Progress
	p, err := tinyPlan.measure(t.Context(), Options{Version: "v1"}, func(step Progress) { steps = append(steps, step) })
	if err != nil {
		t.Fatal(err)
	}
	wantComplete(t, p, "jpeg")
	if warnings := strings.Join(p.Warnings, " "); len(p.Codecs()) != 1 || !strings.Contains(warnings, "Left out hevc") {
		t.Errorf("measured %v, with the warnings %q", p.Codecs(), warnings)
	}
	if len(p.Transcodings) != 1 || p.Transcodings[0].From != 64 || p.Transcodings[0].To != 32 {
		t.Errorf("transcodings: %+v", p.Transcodings)
	}
	if len(steps) != 6 || steps[3].Done <= steps[0].Done {
		t.Errorf("progress: %v", steps)
	}
	text, _ := p.JSON()
	if again, err := load(t, string(text)); err != nil || !reflect.DeepEqual(again, p) {
		t.Errorf("the profile came back as %+v, %v", again, err)
	}
	_, err = Measure(t.Context(), Options{Codecs: []string{"jpeg", "h264"}}, nil)
	if err == nil || !strings.Contains(err.Error(), "needs ffmpeg") {
		t.Errorf("asking for h264 gave %v", err)
	}
}

func TestAnExternalCodecIsMeasured(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	p, err := tinyPlan.measure(t.Context(), Options{Codecs: []string{"h264"}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantComplete(t, p, "h264")
}

func TestCancellingEndsTheMeasurement(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if p, err := Measure(ctx, Options{Codecs: []string{"jpeg"}}, func(Progress) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", p, err)
	}
}

// newSession has a processor for each core.
func newSession(t *testing.T, p plan) *session {
	t.Helper()
	clock, err := linkmodel.NewClock(linkmodel.NewNetwork(1), 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { clock.Close() })
	host := compute.NewHost(clock, func() thread { return thread{} })
	t.Cleanup(func() { host.Close() })
	return &session{plan: p, cores: host.NewProcessors(runtime.NumCPU(), 0, 1), profile: &Profile{}}
}

func TestQueuedGroupsTakeTurnsAfterAWarmUp(t *testing.T) {
	s := newSession(t, plan{rounds: 3})
	var order string
	for _, name := range []string{"a", "b"} {
		named := &trial{}
		named.add(Work{Op: Decode}, func(*media.Workspace) ([]byte, error) {
			order += name
			return nil, nil
		})
		s.queue(ladderConfig("jpeg", 1), named)
	}
	if err := s.timeQueued(t.Context()); err != nil || order != "abababab" || len(s.profile.Costs) != 2 || s.queued != nil {
		t.Errorf("the jobs ran as %s and gave %d points, with the error %v", order, len(s.profile.Costs), err)
	}
}

func TestAllCoresTranscodeAtOnce(t *testing.T) {
	s, cores := newSession(t, plan{window: 20 * time.Millisecond}), runtime.NumCPU()
	workspaces := make([]*media.Workspace, cores)

	present, most := make(chan struct{}, cores), make(chan int, 100*cores)
	rate, err := s.rateOnAllCores(t.Context(), workspaces, []job{func(*media.Workspace) ([]byte, error) {
		present <- struct{}{}
		time.Sleep(10 * time.Millisecond)
		select {
		case most <- len(present):
		default:
		}
		<-present
		return nil, nil
	}})
	together := 0
	for len(most) > 0 {
		together = max(together, <-most)
	}
	if err != nil || together != cores || rate <= 0 || rate > 100*float64(cores) {
		t.Errorf("%d of %d cores did %v jobs of 10 ms a second: %v", together, cores, rate, err)
	}

	broken := errors.New("broken")
	_, err = s.rateOnAllCores(t.Context(), workspaces, []job{func(*media.Workspace) ([]byte, error) { return nil, broken }})
	if !errors.Is(err, broken) {
		t.Errorf("a failing job gave %v", err)
	}
}

func TestABusyHostIsNamed(t *testing.T) {
	if quiet := busyWarning("jpeg", 0.05, 0.02); quiet != "" {
		t.Errorf("a quiet host got %q", quiet)
	}
	if busy := busyWarning("jpeg", 0.4, 0.02); !strings.Contains(busy, "other programs took 40%") {
		t.Errorf("a busy host got %q", busy)
	}
}

func TestAnUnsteadyHostIsNamed(t *testing.T) {
	points := []CostPoint{
		{Work: Work{Op: Decode, Codec: "jpeg"}, Check: Check{FitError: -0.05}},
		{Work: Work{Op: Decode, Codec: "hevc"}, Check: Check{FitError: -0.2}},
	}
	if steady, unsteady := scatterWarning("jpeg", points), scatterWarning("hevc", points); steady != "" ||
		!strings.Contains(unsteady, "scatter by 20%") {
		t.Errorf("got %q and %q", steady, unsteady)
	}
}
