package metrics_test

import (
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"go.uber.org/goleak"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/emu/metrics"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// scrape serves a collector, and returns each series' value.
func scrape(t *testing.T, collector prometheus.Collector) map[string]float64 {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	stop, err := metrics.Serve(listener, collector)
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	response, err := (&http.Client{Transport: &http.Transport{}}).Get("http://" + listener.Addr().String() + metrics.Path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body)
	if problems, err := promlint.New(strings.NewReader(string(page))).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("Prometheus's linter: %v, %v", problems, err)
	}
	series := map[string]float64{}
	for line := range strings.Lines(string(page)) {
		if at := strings.LastIndexByte(line, ' '); line[0] != '#' {
			series[line[:at]], _ = strconv.ParseFloat(strings.TrimSpace(line[at:]), 64)
		}
	}
	return series
}

func TestARunsMetricsAgreeWithItsSummary(t *testing.T) {
	s, err := scenario.Parse("mine", []byte(`{version: 1, name: 'say "hi"', engine: model, duration: 20s, display: {budget: 17ms},
  content: {videos: 2, segments: 2, views: 2x4, frame: 32x18, pool: 1, payload: sized, size: 20kB},
  workload: {timeout: 115ms}}`), scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	collector := metrics.NewRun(s)
	summary, err := emu.Run(t.Context(), s, emu.OnRecord(collector.Record))
	if err != nil {
		t.Fatal(err)
	}
	hits, completed := summary.Outcomes[result.CellHit], float64(summary.Requests.Completed)
	want := map[string]float64{
		`vremu_run_info{engine="model",scenario="say \"hi\"",scheme="lru",seed="1"}`: 1,

		`vremu_requests_total{status="completed"}`:            completed,
		`vremu_requests_total{status="failed"}`:               float64(summary.Requests.Failed),
		`vremu_requests_within_budget_total`:                  float64(*summary.WithinBudget) * float64(summary.Requests.Issued),
		`vremu_mtp_seconds_count{outcome="cell"}`:             float64(hits.Requests),
		`vremu_mtp_seconds_count{outcome="transcode"}`:        0,
		`vremu_mtp_seconds_sum{outcome="cell"}`:               float64(hits.MTP.Mean) / 1000 * float64(hits.Requests),
		`vremu_mtp_seconds_bucket{outcome="cell",le="0.017"}`: float64(*hits.WithinBudget) * float64(hits.Requests),
		`vremu_payload_bytes_total{outcome="cell"}`:           *hits.MeanBytes * float64(hits.Requests),
	}
	for stage := range strings.FieldsSeq("uplink lookup fetch compute_queue compute downlink decode display_wait") {
		mean, _ := summary.Field("stages_ms." + stage)
		want[fmt.Sprintf("vremu_stage_seconds_total{stage=%q}", stage)] = mean / 1000 * completed
	}
	got := scrape(t, collector)
	for name, value := range want {
		// The summary's means are rounded to the microsecond.
		if have, found := got[name]; !found || math.Abs(have-value) > 1e-6*(completed+value) {
			t.Errorf("%s = %v (present: %t), want %v", name, have, found, value)
		}
	}
}

func TestLinksAreReadAtEachScrape(t *testing.T) {
	link := result.Link{Name: "wire", From: "a", To: "b", Lost: result.Traffic{Packets: 2, Bytes: 3000}}
	collector := metrics.Links(func() []result.Link {
		link.Delivered.Packets += 5
		return []result.Link{link}
	})
	for _, delivered := range []float64{5, 10} {
		got := scrape(t, collector)
		if got[`vremu_link_packets_total{fate="delivered",from="a",link="wire",to="b"}`] != delivered ||
			got[`vremu_link_bytes_total{fate="lost",from="a",link="wire",to="b"}`] != 3000 {
			t.Errorf("after %v packets: %v", delivered, got)
		}
	}
}
