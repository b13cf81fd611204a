package emu_test

// These tests run on the wall clock, so they assert only what noise cannot break: lower bounds, sums, and differences
// between the quickest requests of two runs.

import (
	"image"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const ms = time.Millisecond

const small = `
version: 1
duration: 1500ms
links:
  backhaul: {rate: 20Mbit/s, delay: 40ms}
  fronthaul: {rate: 10Mbit/s, delay: 3ms}
radio: {bandwidth: 1MHz, delay: 2ms}
content: {videos: 3, segments: 1, views: 1x8, frame: 96x54, pool: 3}
workload: {rate: 10/s, timeout: 60s}
scheme: vs-lfu
`

func load(t *testing.T, set ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("small", []byte(small), scenario.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

type run struct {
	*result.Summary
	records []result.Record
}

func measure(t *testing.T, s *scenario.Scenario, with ...emu.Option) run {
	t.Helper()
	var r run
	var err error
	r.Summary, err = emu.Run(t.Context(), s, append(with, emu.OnRecord(func(record result.Record) { r.records = append(r.records, record) }))...)
	if err != nil {
		t.Fatal(err)
	}
	if n := r.Requests; n.Issued != len(r.records) || n.Issued != n.Completed+n.Cancelled+n.Failed {
		t.Fatalf("%d records, but the summary has %+v", len(r.records), n)
	}
	return r
}

// quickest returns the least of a figure among unshared requests of one outcome, and of one UE if it is named.
func (r run) quickest(t *testing.T, outcome result.Outcome, ue string, figure func(result.Record) time.Duration) time.Duration {
	t.Helper()
	var figures []time.Duration
	for _, record := range r.records {
		if record.Outcome == outcome && !record.Shared && (ue == "" || record.UE == ue) {
			figures = append(figures, figure(record))
		}
	}
	if len(figures) < 5 {
		t.Fatalf("only %d requests were served as %q", len(figures), outcome)
	}
	return slices.Min(figures)
}

// onTheNetwork is the part of MTP that neither the UE's processor nor its display has a say in.
func onTheNetwork(r result.Record) time.Duration {
	return r.MTP - r.Stages.Decode - r.Stages.DisplayWait
}

func (r run) link(from, to string) result.Link {
	return r.Links[slices.IndexFunc(r.Links, func(l result.Link) bool { return l.From == from && l.To == to })]
}

func TestARunAnswersToPhysics(t *testing.T) {
	s := load(t, "duration=2500ms")
	pictures := map[*result.Record]*image.YCbCr{}
	r := measure(t, s, emu.OnPicture(func(record result.Record, picture *image.YCbCr) { pictures[&record] = picture }))
	for _, outcome := range []result.Outcome{result.CellHit, result.CoreHit, result.Synthesised, result.FromOrigin} {
		if r.Outcomes[outcome].Requests == 0 || r.Requests.Completed != r.Requests.Issued {
			t.Fatalf("no request was served as %q, or some failed: %+v", outcome, r.Requests)
		}
	}

	t.Run("no request beats its path", func(t *testing.T) {
		radio := unit.Rate(r.UEs[0].Achievable) * unit.MbitPerSecond
		for _, record := range r.records {
			wired := map[result.Outcome]time.Duration{result.CoreHit: 6 * ms, result.Synthesised: 6 * ms, result.PeerHit: 18 * ms, result.FromOrigin: 86 * ms}
			floor := 4*ms + radio.TimeFor(record.Bytes)
			if record.Outcome != result.CellHit && !record.Shared {
				floor = 4*ms + wired[record.Outcome] + min(radio, 10*unit.MbitPerSecond).TimeFor(record.Bytes) + record.ComputeCPU
			}
			stages := record.Stages
			if onTheNetwork(record) < floor || stages.Uplink < 2*ms || stages.Downlink < 2*ms || stages.Decode+time.Microsecond < record.DecodeCPU {
				t.Errorf("%+v beats its floor of %v", record, floor)
			}
		}
	})

	t.Run("stages sum to an MTP that ends on a refresh", func(t *testing.T) {
		period, phases := s.Display.Refresh.Period(), map[string]time.Duration{}
		for _, record := range r.records {
			var sum time.Duration
			for _, stage := range record.Stages.Values() {
				sum += stage
			}
			if _, seen := phases[record.UE]; !seen {
				phases[record.UE] = record.Due + record.MTP
			}
			offRefresh := (record.Due + record.MTP - phases[record.UE]).Abs() + time.Microsecond
			if sum != record.MTP || slices.Min(record.Stages.Values()) < 0 || record.Stages.DisplayWait > period+time.Microsecond ||
				offRefresh%period > 2*time.Microsecond {
				t.Errorf("the stages of %+v sum to %v", record, sum)
			}
		}
	})

	t.Run("link counters account for every byte", func(t *testing.T) {
		payload := map[[2]string]unit.Size{}
		for _, record := range r.records {
			payload[[2]string{record.Cell, record.UE}] += record.Bytes
			if !record.Shared && record.Outcome != result.CellHit {
				payload[[2]string{"core", record.Cell}] += record.Bytes
			}
			if !record.Shared && record.Outcome == result.FromOrigin {
				payload[[2]string{"origin", "core"}] += record.Bytes
			}
		}
		for ends, bytes := range payload {
			// Headers, acknowledgements and the odd needless retransmission come on top.
			if carried := r.link(ends[0], ends[1]).Delivered.Bytes; carried < bytes || carried > 2*bytes {
				t.Errorf("%v carried %d bytes for %d of payload", ends, carried, bytes)
			}
		}
		for _, l := range r.Links {
			if l.Offered.Bytes != l.Delivered.Bytes+l.QueueDrops.Bytes+l.Lost.Bytes+l.DownDrops.Bytes+l.InFlight.Bytes {
				t.Errorf("%+v does not add up", l)
			}
		}
		if f := r.Fidelity; f.UnreceivedBytes != 0 || f.KernelDrops != 0 {
			t.Errorf("QUIC did not get all that the links delivered: %+v", f)
		}
	})

	t.Run("synthesis costs quality", func(t *testing.T) {
		if p := r.ViewPSNR; len(p) != 2 || p[0].Distance != 0 || p[1].Distance != 2 || p[1].PSNR >= p[0].PSNR || p[1].PSNR < 25 {
			t.Errorf("PSNR by distance: %+v", p)
		}
	})

	t.Run("the UE decodes the view that it asked for", func(t *testing.T) {
		library, err := media.NewLibrary(t.Context(), media.Config{Catalogue: s.Content.Catalogue, Pool: s.Content.Pool, Quality: s.Content.Quality, Seed: s.Seed}, nil)
		if err != nil || len(pictures) != len(r.records) {
			t.Fatalf("%d pictures for %d requests: %v", len(pictures), len(r.records), err)
		}
		truths := map[content.Item]*image.YCbCr{}
		for i := range s.Content.Videos * s.Content.Columns {
			item := content.Item{Video: i / s.Content.Columns, Column: i % s.Content.Columns}
			truths[item] = library.Truth(item)
		}
		for record, picture := range pictures {
			own := media.PSNR(picture, truths[record.Item])
			for other, truth := range truths {
				if other != record.Item && media.PSNR(picture, truth) >= own || own < 25 {
					t.Fatalf("the picture for %v (%s) has %.1f dB, and %.1f dB against %v", record.Item, record.Outcome, own, media.PSNR(picture, truth), other)
				}
			}
		}
	})
}

func TestBackhaulDelayAddsOneRoundTripToOriginFetchesOnly(t *testing.T) {
	// The change in the quickest of some forty requests. Noise would have to slow every one of a run by this much.
	const allowance = 5 * ms
	for _, test := range []struct {
		scheme  string
		outcome result.Outcome
		want    time.Duration
	}{{"none", result.FromOrigin, 60 * ms}, {"lru", result.CellHit, 0}} {
		var quickest []time.Duration
		for _, delay := range []string{"20ms", "50ms"} {
			r := measure(t, load(t, "scheme.name="+test.scheme, "links.backhaul.delay="+delay,
				"content.frame=32x18", "content.views=1x4", "content.videos=2", "workload.rate=8/s"))
			quickest = append(quickest, r.quickest(t, test.outcome, "", onTheNetwork))
		}
		if added := quickest[1] - quickest[0]; (added - test.want).Abs() > allowance {
			t.Errorf("30 ms more backhaul added %v to %q under %s, want %v", added, test.outcome, test.scheme, test.want)
		}
	}
}

func TestAMoreDistantUEIsSlower(t *testing.T) {
	r := measure(t, load(t, "radio.condition=nlos", "radio.bandwidth=2MHz", "radio.power=20dBm", "radio.ue_power=30dBm", "radio.min_sinr=-30dB",
		"nodes.ue3.position=[200m,900m]", "content.views=1x1", "content.videos=1", "ues.per_cell=2"))
	near, far := r.quickest(t, result.CellHit, "ue1", onTheNetwork), r.quickest(t, result.CellHit, "ue3", onTheNetwork)
	if far < near+15*ms || r.UEs[2].Achievable > r.UEs[0].Achievable/10 {
		t.Errorf("a cell hit takes %v near the cell and %v far from it; UEs: %+v", near, far, r.UEs)
	}
}

func TestLargerFramesCostMoreCPU(t *testing.T) {
	var compute, decode []time.Duration
	for _, ladder := range []string{"[64x36,32x18]", "[640x360,320x180]"} {
		r := measure(t, load(t, "content.kind=ladder", "content.ladder="+ladder, "scheme.name=jccp", "content.videos=30", "content.pool=1",
			"workload.rate=12/s", "duration=2s", "radio.bandwidth=20MHz", "links.fronthaul.rate=100Mbit/s"))
		compute = append(compute, r.quickest(t, result.Transcoded, "", func(r result.Record) time.Duration { return r.ComputeCPU }))
		decode = append(decode, r.quickest(t, result.Transcoded, "", func(r result.Record) time.Duration { return r.DecodeCPU }))
	}
	if compute[1] < 3*compute[0] || decode[1] < 3*decode[0] {
		t.Errorf("with 100 times the pixels, transcoding took %v and decoding %v", compute, decode)
	}
}

func TestAScenarioBeyondTheHostIsInvalid(t *testing.T) {
	r := measure(t, load(t, "duration=50ms", "workload.rate=10000/s", "workload.timeout=300ms", "content.frame=320x180", "content.views=1x1",
		"links.backhaul.rate=100Gbit/s", "links.fronthaul.rate=100Gbit/s", "radio.bandwidth=2GHz"))
	if r.Fidelity.Valid || !strings.Contains(strings.Join(r.Fidelity.Reasons, "\n"), "over the limit") {
		t.Errorf("the audit says %+v", r.Fidelity)
	}
}
