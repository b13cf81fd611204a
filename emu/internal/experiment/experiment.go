// Package experiment is the part of a run that both engines share: the media, the workload, the costs, and the
// scheme with its stations.
package experiment

import (
	"context"
	"fmt"
	"maps"
	"math"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/vremu/vremu/emu/internal/costs"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/score"
	"github.com/vremu/vremu/emu/internal/topology"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Progress reports the share of a long piece of set-up that is over.
type Progress struct {
	Encoding, Solving func(done float64)
}

// Run is a scenario that is ready for an engine.
type Run struct {
	Scenario *scenario.Scenario
	Graph    *topology.Topology
	Workload *workload.Workload
	// Warmup and LeadIn are nil unless the scenario has them.
	Warmup, LeadIn *Pass
	Costs          *costs.Costs
	Media          media.Config
	// Library is nil if no pixels are needed: in the model, when the scenario states the sizes.
	Library  *media.Library
	Setup    scheme.Setup
	Stations []*station.Station

	caching scheme.Scheme
	scorer  score.Scorer
	// foresight lists what the scheme has asked of the oracle.
	foresight []string
}

// New prepares a valid, runnable scenario.
func New(ctx context.Context, s *scenario.Scenario, progress Progress) (_ *Run, err error) {
	r := &Run{Scenario: s, Graph: topology.New(s), Media: media.Config{
		Catalogue: s.Content.Catalogue, Pool: s.Content.Pool, Quality: s.Content.Quality, Seed: s.Seed,
		Codec: s.Content.Codec, Source: s.Content.Source, Sizes: s.Content.Sizes,
	}}
	if r.Costs, err = costs.New(s); err != nil {
		return nil, err
	}
	if r.Workload, err = workload.New(s); err != nil {
		return nil, err
	}
	if err := r.preparePasses(); err != nil {
		return nil, err
	}
	sizeOf := s.Content.SizeOf
	if len(s.Content.Sizes) == 0 && s.Content.Payload == scenario.Sized {
		r.Media.SizeOf = sizeOf
	}
	traced := r.Workload.TraceSizes()
	if traced != nil {
		sizeOf, r.Media.SizeOf, r.Media.Sizes = traced, traced, nil
	}
	if s.Engine != scenario.Model || s.Content.Payload == scenario.Real && traced == nil {
		if err := r.Media.Validate(); err != nil {
			return nil, &scenario.Error{Problems: []scenario.Problem{{File: s.Name, Field: "content", Cause: err.Error()}}}
		}
		r.Library, err = media.NewLibrary(ctx, r.Media, func(done, total int) { progress.Encoding(float64(done) / float64(total)) })
		if err != nil {
			return nil, err
		}
		sizeOf = r.Library.Size
	}
	r.Setup = scheme.Setup{
		Network: r.Graph.Network, Catalogue: s.Content.Catalogue, SizeOf: sizeOf, GainOf: s.Content.GainOf, Seed: s.Seed,
		Cost: r.Costs.Step, PartSize: r.Costs.PartSize, Radio: r.bearers(), Ladder: workload.Ladder(s.Content, sizeOf),
		SegmentDuration: s.Content.SegmentDuration, Budget: s.Display.Budget, Startup: s.Workload.Startup,
		Context: ctx, Progress: progress.Solving,
	}
	if definition, wanted := score.Lookup(s.Score.Name); wanted {
		setup := r.Setup
		setup.Settings = s.Score.Settings
		r.scorer = definition.New(setup)
	}
	return r, r.startScheme()
}

func (r *Run) bearers() map[scheme.NodeID][]scheme.Bearer {
	model, bearers := fabric.RadioModel(r.Scenario, r.Graph), map[scheme.NodeID][]scheme.Bearer{}
	for i, ue := range r.Graph.UEs {
		for _, b := range model.Bearers(i) {
			bearers[ue] = append(bearers[ue], scheme.Bearer{Cell: r.Graph.Network.Cells[b.Cell], Down: b.Down.Achievable, Up: b.Up.Achievable})
		}
	}
	return bearers
}

func (r *Run) startScheme() (err error) {
	name, setup := r.Scenario.Scheme.Name, r.Setup
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			err = fmt.Errorf("scheme %s: %w", name, err)
		}
	}()
	setup.Settings, setup.Oracle = r.Scenario.Scheme.Settings, r.oracle()
	definition, _ := scheme.Lookup(name)
	if r.caching, err = definition.New(setup); err == nil {
		r.Stations, err = station.New(r.caching, setup)
	}
	return err
}

// ChooseRung sets the rung of an open-loop request, if the radio decides it. share gives the UE's share of its cell.
func (r *Run) ChooseRung(item *content.Item, share func() unit.Rate) {
	s := r.Scenario
	if s.Workload.Rung == scenario.RadioRung && s.Content.Kind.Has(content.Transcoding) && s.Workload.Arrivals != scenario.Player {
		item.Level = workload.RungFor(share(), r.Setup.Ladder)
	}
}

// Score gives the scenario's score a measured request. Only one goroutine may call it.
func (r *Run) Score(record *result.Record) {
	if r.scorer != nil {
		r.scorer.Add(record)
	}
}

// Describe completes a summary that has everything else.
func (r *Run) Describe(summary *result.Summary) {
	s := r.Scenario
	summary.Media.Codec, summary.Media.Source, summary.Media.Payload = s.Content.Codec, s.Content.Source, string(s.Content.Payload)
	if s.Content.Kind.Has(content.Viewports) && s.Workload.Arrivals != scenario.GoP {
		summary.Media.Viewport = s.Content.Viewport.String()
	}
	note := func(applies bool, format string, values ...any) {
		if applies {
			summary.Basis = append(summary.Basis, fmt.Sprintf(format, values...))
		}
	}
	calibrated := s.Engine == scenario.Model || s.Compute.Mode == scenario.Calibrated
	if calibrated || s.Warmup > 0 {
		summary.Profile = r.Costs.Label()
	}
	note(calibrated, "calibrated: the compute and decode stages, which MTP includes, from profile %s; no pixel work was done", summary.Profile)
	note(slices.ContainsFunc(s.Nodes, func(n scenario.Node) bool { return n.Processors > 0 && n.Speed != 1 }),
		"scaled: a job holds its processor for its CPU time divided by the node's speed")
	note(s.Content.Payload == scenario.Sized, "sized: items have the sizes that the scenario states, and a job works on one frame of each")
	note(calibrated && s.Content.Kind.Has(content.WholeSegments), "calibrated: an item is a whole segment, but a job is priced as one frame of it")
	note(r.Workload.TraceSizes() != nil, "sized: items have the sizes that the trace gives, and a job works on one frame of each")
	used, rows := r.Workload.TraceRows()
	note(rows > 0 && used == rows, "replayed: all %d rows of the trace", rows)
	note(used < rows, "replayed: ONLY %d of the trace's %d rows, since the others are due after the duration", used, rows)
	note(s.Warmup > 0, "warmed up: caches and schemes start as the model left them after %s of other requests", unit.FormatDuration(s.Warmup))
	note(r.LeadIn != nil, "led in: connections and caches start as %s of other requests left them, which no figure counts", unit.FormatDuration(s.LeadIn))
	note(len(r.foresight) > 0, "foresight: the scheme was given %s", strings.Join(r.foresight, " and "))

	summary.Notes = append([]string{}, summary.Notes...)
	if reporter, ok := r.caching.(scheme.Reporter); ok {
		var notes []string
		summary.SchemeFigures, notes = reporter.Report()
		summary.Notes = append(summary.Notes, notes...)
	}
	if r.scorer != nil {
		var notes []string
		summary.Score, notes = r.scorer.Report(summary)
		summary.Notes = append(summary.Notes, notes...)
	}
	// JSON has no way to write these, and a run is not worth losing for one.
	for _, figures := range []map[string]float64{summary.SchemeFigures, summary.Score} {
		maps.DeleteFunc(figures, func(_ string, value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
	}
}
