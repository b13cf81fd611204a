package metrics

import (
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
)

// stageNames are in the order of [result.Stages.Values].
var stageNames = []string{"uplink", "lookup", "fetch", "compute_queue", "compute", "downlink", "decode", "display_wait"}

// Run is the collector of a run's requests. Give its Record method to emu.OnRecord.
type Run struct {
	budget                  time.Duration
	info                    prometheus.Gauge
	requests, bytes, stages *prometheus.CounterVec
	withinBudget            prometheus.Counter
	mtp                     *prometheus.HistogramVec
}

// NewRun returns a collector in which every count is present, at zero.
func NewRun(s *scenario.Scenario) *Run {
	counters := func(name, help, label string) *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
	}
	buckets := []float64{.005, .01, .015, .02, .03, .05, .075, .1, .15, .25, .5, 1, 2.5, 10, s.Display.Budget.Seconds()}
	slices.Sort(buckets)
	r := &Run{
		budget: s.Display.Budget,
		info: prometheus.NewGauge(prometheus.GaugeOpts{
			Name: "vremu_run_info", Help: "What is running. With the engine model, no figure is measured.",
			ConstLabels: prometheus.Labels{
				"scenario": s.Name, "scheme": s.Scheme.Name, "engine": string(s.Engine), "seed": strconv.FormatUint(s.Seed, 10),
			},
		}),
		requests: counters("vremu_requests_total", "Requests that have ended.", "status"),
		bytes:    counters("vremu_payload_bytes_total", "Payload of completed requests.", "outcome"),
		stages:   counters("vremu_stage_seconds_total", "Time that completed requests spent in each stage.", "stage"),
		withinBudget: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "vremu_requests_within_budget_total", Help: "Requests that completed within the MTP budget.",
		}),
		mtp: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "vremu_mtp_seconds", Help: "Motion-to-photon latency of completed requests.", Buckets: slices.Compact(buckets),
		}, []string{"outcome"}),
	}
	r.info.Set(1)
	for _, status := range []result.Status{result.Completed, result.Cancelled, result.Failed} {
		r.requests.WithLabelValues(string(status))
	}
	for _, outcome := range result.Outcomes() {
		r.bytes.WithLabelValues(string(outcome))
		r.mtp.WithLabelValues(string(outcome))
	}
	for _, stage := range stageNames {
		r.stages.WithLabelValues(stage)
	}
	return r
}

// Record counts a request that has ended.
func (r *Run) Record(record result.Record) {
	r.requests.WithLabelValues(string(record.Status)).Inc()
	if record.Status != result.Completed {
		return
	}
	if record.MTP <= r.budget {
		r.withinBudget.Inc()
	}
	r.mtp.WithLabelValues(string(record.Outcome)).Observe(record.MTP.Seconds())
	r.bytes.WithLabelValues(string(record.Outcome)).Add(float64(record.Bytes))
	for i, spent := range record.Stages.Values() {
		r.stages.WithLabelValues(stageNames[i]).Add(max(spent, 0).Seconds()) // a counter panics if it falls
	}
}

// Describe is for [prometheus.Collector].
func (r *Run) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(r, out) }

// Collect is for [prometheus.Collector].
func (r *Run) Collect(out chan<- prometheus.Metric) {
	for _, part := range []prometheus.Collector{r.info, r.requests, r.withinBudget, r.mtp, r.bytes, r.stages} {
		part.Collect(out)
	}
}
