package player

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/vremu/vremu/linkmodel/unit"
)

const ms = time.Millisecond

// The levels have qualities of 42.3, 39.3 and 36.3 dB, and segments of 1, 0.5 and 0.25 MB.
var ladder = []unit.Rate{4e6, 2e6, 1e6}

func newPlayer(t *testing.T, buffer, startup time.Duration) *Player {
	t.Helper()
	p, err := New(Config{Ladder: ladder, SegmentDuration: 2 * time.Second, Buffer: buffer, Startup: startup})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fetch expects a request at a time and level, and answers it.
func fetch(t *testing.T, p *Player, now, wantAt time.Duration, wantLevel int, arrival time.Duration) {
	t.Helper()
	at, level := p.Next(now)
	if at != wantAt || level != wantLevel {
		t.Fatalf("at %v: asks at %v for level %d, want %v and %d", now, at, level, wantAt, wantLevel)
	}
	p.Received(arrival, level, ladder[level].SizeIn(2*time.Second), 0)
}

func expect(t *testing.T, got, want Report) {
	t.Helper()
	near := cmp.Options{
		cmpopts.EquateApprox(0, 1e-9),
		cmp.Comparer(func(a, b unit.DB) bool { return math.Abs(float64(a-b)) < 1e-9 }),
	}
	if diff := cmp.Diff(want, got, near); diff != "" {
		t.Error(diff)
	}
}

func TestTimelineWithAStall(t *testing.T) {
	p := newPlayer(t, 6*time.Second, 4*time.Second)
	fetch(t, p, 1000*ms, 1000*ms, 2, 1250*ms)    // 8 Mbit/s; holds 2 s
	fetch(t, p, 1250*ms, 1250*ms, 0, 2250*ms)    // 8 Mbit/s; holds 4 s and begins
	fetch(t, p, 2250*ms, 2250*ms, 0, 3250*ms)    // 8 Mbit/s; holds 5 s
	fetch(t, p, 3250*ms, 4250*ms, 0, 12250*ms)   // waits for room; 1 Mbit/s; dry from 8.25 s
	fetch(t, p, 12250*ms, 12250*ms, 1, 14250*ms) // the harmonic mean is 32/11; arrives just in time
	expect(t, p.Report(15*time.Second), Report{
		Videos: 1, Segments: 5, StartupDelay: 1250 * ms, Rebuffering: 4 * time.Second, Stalls: 1, MeanRate: 3e6,
		Switches: 2, Quality: 40.5, Variation: 0.6, QoE: 40.5 - 0.06 - 32 - 12.5,
	})
	if got := p.Report(17 * time.Second); got.Stalls != 2 || got.Rebuffering != 4750*ms {
		t.Errorf("a stall that is not over: %+v", got)
	}
	if got := p.Report(15 * time.Second); got.Stalls != 1 {
		t.Errorf("a report moved the player on: %+v", got)
	}
}

func TestFailureFinishAndRestart(t *testing.T) {
	p := newPlayer(t, 10*time.Second, 0)
	fetch(t, p, 0, 0, 2, 500*ms) // exactly 4 Mbit/s
	if _, level := p.Next(500 * ms); level != 0 {
		t.Errorf("level %d at a throughput that just carries level 0", level)
	}
	p.Failed(3000 * ms) // dry from 2.5 s
	fetch(t, p, 3000*ms, 3500*ms, 2, 4500*ms)
	if end := p.Finish(4500 * ms); end != 6500*ms {
		t.Errorf("ends at %v", end)
	}
	p.Restart(9000 * ms)
	fetch(t, p, 9000*ms, 9000*ms, 1, 10500*ms)
	p.Restart(11000 * ms) // leaves early, and still waits at 12 s
	expect(t, p.Report(12*time.Second), Report{
		Videos: 3, Segments: 3, Failures: 1, StartupDelay: time.Second, Rebuffering: 2 * time.Second, Stalls: 1,
		MeanRate: unit.Rate(4e6) / 3, Quality: 37.3, QoE: 37.3 - 16 - 10,
	})
}

func TestOnlyFiveDownloadsAreRemembered(t *testing.T) {
	p := newPlayer(t, time.Hour, 0)
	now := 100 * time.Second
	fetch(t, p, 0, 0, 2, now)
	for range 5 {
		fetch(t, p, now, now, 2, now+ms)
		now += ms
	}
	fetch(t, p, now, now, 0, now)
}

func TestStartsWhenNoMoreFits(t *testing.T) {
	p := newPlayer(t, 5*time.Second, 5*time.Second)
	fetch(t, p, 0, 0, 2, 2000*ms)
	fetch(t, p, 2000*ms, 2000*ms, 2, 4000*ms)
	fetch(t, p, 4000*ms, 5000*ms, 2, 7000*ms)
	if got := p.Report(7000 * ms); got.StartupDelay != 4*time.Second || got.Stalls != 0 {
		t.Errorf("%+v", got)
	}
}

func TestTimeIsWaitingStallingOrPlaying(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		buffer := time.Duration(2000+source.IntN(8000)) * ms
		p := newPlayer(t, buffer, time.Duration(source.Int64N(int64(buffer))))
		var now time.Duration
		for range 30 {
			at, level := p.Next(now)
			now = at + time.Duration(source.IntN(4000))*ms
			if source.IntN(10) == 0 {
				p.Failed(now)
				continue
			}
			p.Received(now, level, 500_000, 0)
			if p.buffered > buffer {
				t.Fatalf("holds %v of %v", p.buffered, buffer)
			}
		}
		end := p.Finish(now)
		if got := p.Report(end + time.Hour); got.StartupDelay+got.Rebuffering+time.Duration(got.Segments)*2*time.Second != end {
			t.Fatalf("%+v does not add up to %v", got, end)
		}
	}
}

func TestQoEByItself(t *testing.T) {
	var tally Tally
	if got := tally.QoE(0, time.Second); got != -10 {
		t.Errorf("with nothing received: %v", got)
	}
	tally.Add(40, 0)
	tally.Add(36, 5) // a drop of 4, and 2 lost to synthesis
	tally.Add(40, 0) // the rise does not cancel it
	tally.Add(38, 0)
	if got, want := tally.QoE(500*ms, 100*ms), 38-0.15-4-1; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, config := range map[string]Config{
		"no bit rate":    {SegmentDuration: 1, Buffer: 1},
		"longer than 0s": {Ladder: ladder},
		"cannot hold":    {Ladder: ladder, SegmentDuration: 2, Buffer: 1},
		"start-up":       {Ladder: ladder, SegmentDuration: 1, Buffer: 1, Startup: 2},
		"highest first":  {Ladder: []unit.Rate{1, 2}, SegmentDuration: 1, Buffer: 1},
	} {
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
