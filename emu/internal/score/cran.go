package score

import (
	"fmt"
	"time"

	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// The C-RAN study's latencies per request, in ms: t_B and t_O.
const cranFronthaulMS, cranOriginMS = 5.0, 50.0

// cranOutcomes are the study's seven events, with their latencies before any synthesis.
var cranOutcomes = [...]struct {
	name    string
	outcome result.Outcome
	sources string // empty for any
	ms      float64
}{
	{"own_cell", result.CellHit, "", 0},
	{"core", result.CoreHit, "", cranFronthaulMS},
	{"other_cell", result.PeerHit, "", 2 * cranFronthaulMS},
	{"synthesis_core_core", result.Synthesised, "core+core", cranFronthaulMS},
	{"synthesis_cell_cell", result.Synthesised, "cell+cell", 2 * cranFronthaulMS},
	{"synthesis_core_cell", result.Synthesised, "cell+core", 2 * cranFronthaulMS},
	{"origin", result.FromOrigin, "", cranOriginMS},
}

var cranServiceRate = scheme.FloatSetting("service_rate",
	"syntheses a second that the core can do, for Eq. 4; 0 takes it from the run", 0, 0, 1e9)

func init() {
	definitions = append(definitions, Definition{
		Name:    "cran",
		Summary: "the seven outcomes, formula latency, backhaul traffic and QoE of view synthesis over C-RAN",
		Needs:   content.Synthesis,
		Options: []scheme.Option{cranServiceRate.Option},
		New:     func(setup scheme.Setup) Scorer { return &cran{setup: setup} },
	})
}

type cran struct {
	setup                          scheme.Setup
	counts                         [len(cranOutcomes)]int
	requests, completed, syntheses int
	computing                      time.Duration

	// Views have one quality, so one tally serves for all UEs.
	quality              player.Tally
	viewings             int
	startup, rebuffering time.Duration
}

func (c *cran) Add(record *result.Record) {
	c.requests++
	switch {
	case record.Status == result.Failed:
		c.rebuffering += c.setup.SegmentDuration
		return
	case record.Status != result.Completed:
		return
	case record.Item.Segment == 0:
		c.viewings++
		c.startup += record.MTP
	default:
		c.rebuffering += max(0, record.MTP-c.setup.SegmentDuration)
	}
	c.completed++
	c.quality.Add(player.OriginalQuality, record.Distance)
	if record.Outcome == result.Synthesised {
		c.syntheses++
		c.computing += record.Stages.Compute
	}
	for i := range cranOutcomes {
		if o := &cranOutcomes[i]; o.outcome == record.Outcome && (o.sources == "" || o.sources == record.Sources) {
			c.counts[i]++
		}
	}
}

func (c *cran) Report(summary *result.Summary) (map[string]float64, []string) {
	figures := map[string]float64{"backhaul_gb": float64(summary.BackhaulBytes) / float64(unit.GB)}
	transmission := 0.0
	for i, o := range cranOutcomes {
		figures[o.name] = float64(c.counts[i])
		transmission += float64(c.counts[i]) * o.ms
	}
	if c.completed == 0 {
		return figures, nil
	}
	if summary.MTP != nil {
		figures["mtp_mean_ms"] = float64(summary.MTP.Mean)
	}
	viewings := time.Duration(max(c.viewings, 1))
	figures["quality_db"] = float64(c.quality.Quality())
	figures["qoe"] = c.quality.QoE(c.rebuffering/viewings, c.startup/viewings)
	if summary.Player != nil {
		figures["qoe"] = summary.Player.QoE
	}
	notes := []string{"The score's formula latencies, quality_db and qoe are modelled, by the C-RAN study's formulas. " +
		"mtp_mean_ms is the run's own."}

	asPrinted, perTask, stable := c.synthesisMS(summary.Seconds)
	if !stable {
		return figures, append(notes, fmt.Sprintf("There is no formula latency: Eq. 4 needs the core to synthesise "+
			"faster than all requests arrive, %.4g a second.", float64(c.requests)/summary.Seconds))
	}
	mean := func(synthesis float64) float64 {
		return (transmission + float64(c.syntheses)*synthesis) / float64(c.completed)
	}
	figures["formula_latency_ms"], figures["formula_latency_mm1_ms"] = mean(asPrinted), mean(perTask)
	if c.syntheses > 0 {
		figures["formula_synthesis_ms"] = asPrinted
	}
	return figures, notes
}

// synthesisMS returns Eq. 4, read as seconds, and the delay of one task that its text describes.
func (c *cran) synthesisMS(seconds float64) (asPrinted, perTask float64, stable bool) {
	service := cranServiceRate.In(c.setup)
	if c.syntheses == 0 || service == 0 && c.computing == 0 {
		return 0, 0, true
	}
	if network := c.setup.Network; service == 0 {
		service = float64(network.Nodes[network.Core].Processors*c.syntheses) / c.computing.Seconds()
	}
	spare := service - float64(c.requests)/seconds
	return 1000 * float64(c.syntheses) / seconds / spare, 1000 / spare, spare > 0
}
