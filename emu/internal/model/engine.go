package model

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/vremu/vremu/emu/internal/experiment"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

// Engine is one pass over a scenario: its warm-up, its lead-in, or the run itself.
type Engine struct {
	scheduler
	faultState
	run      *experiment.Run
	scenario *scenario.Scenario
	viewers  *workload.Workload
	// offset turns the engine's time into the scheme's.
	offset time.Duration
	stack  time.Duration
	draws  *rand.Rand
	// leadIn holds the nodes as the lead-in left them, if there was one.
	leadIn []*node

	network    *linkmodel.Network
	fabric     *fabric.Fabric
	links      map[*linkmodel.Link]*fluidLink
	media      map[fabric.Channel]*medium
	nodes      []*node
	core       *node
	background station.BackgroundSteps
	played     []player.Report
	reports    []timedReport // in order of arrival at the core

	// oldest and newest are the ends of the list of requests under way, which is also their order of timing out.
	oldest, newest *request
	spare          []*request
	record         result.Record // of the request that is ending
	emit           func(*result.Record)
	err            error
}

// Hooks is how a caller follows a pass.
type Hooks struct {
	// Record is given each request as it ends. The record is valid during the call.
	Record func(*result.Record)
	// Progress is given the share of the pass that is over, now and then.
	Progress func(done float64)
}

// Warm fills the run's stations by its warm-up, if it has one.
func Warm(ctx context.Context, run *experiment.Run, progress func(done float64)) error {
	if run.Warmup == nil {
		return nil
	}
	return cmp.Or(newEngine(run, run.Warmup).unrecordedPass(ctx, progress), ctx.Err())
}

// Run models the scenario after its lead-in, and writes everything but the request figures into the summary. If ctx
// ends it issues no more requests, and marks the summary partial.
func Run(ctx context.Context, run *experiment.Run, hooks Hooks, summary *result.Summary) error {
	e := newEngine(run, run.Measured())
	if run.LeadIn != nil {
		leadIn := newEngine(run, run.LeadIn)
		if err := leadIn.unrecordedPass(ctx, func(float64) {}); err != nil {
			return err
		}
		e.leadIn = leadIn.nodes
	}
	issuedFor, err := e.pass(ctx, hooks)
	if err == nil {
		e.describe(issuedFor, summary)
	}
	return err
}

func newEngine(run *experiment.Run, pass *experiment.Pass) *Engine {
	return &Engine{run: run, scenario: pass.Scenario, viewers: pass.Workload, offset: pass.Offset}
}

// unrecordedPass leaves its mark only on the stations.
func (e *Engine) unrecordedPass(ctx context.Context, progress func(done float64)) error {
	if _, err := e.pass(ctx, Hooks{Record: func(*result.Record) {}, Progress: progress}); err != nil {
		return err
	}
	for _, deciding := range e.run.Stations {
		if deciding != nil {
			deciding.Restart()
		}
	}
	return nil
}

// pass returns how long requests were issued for.
func (e *Engine) pass(ctx context.Context, hooks Hooks) (issuedFor time.Duration, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the scheme or the model broke down: %v\n%s", cause, debug.Stack())
		}
	}()
	e.emit = hooks.Record
	e.build()
	e.inheritWindows()
	e.scheduleFaults()
	if e.scenario.Workload.Arrivals == scenario.Player {
		if err := e.startPlayers(); err != nil {
			return 0, err
		}
	}
	// runUntil reports false if the pass must stop issuing requests.
	count := 0
	runUntil := func(limit time.Duration) bool {
		const checkEvery = 1 << 14
		for more := true; more; more = e.step(limit) {
			count++
			if count%checkEvery != 0 {
				continue
			}
			hooks.Progress(float64(e.now) / float64(e.scenario.Duration))
			if ctx.Err() != nil {
				return false
			}
		}
		e.now = max(e.now, limit)
		return e.err == nil
	}
	going := true
	if e.scenario.Workload.Arrivals != scenario.Player {
		for ue, wanted := range e.viewers.Merged(e.run.UENames()) {
			if going = runUntil(wanted.Due); !going {
				break
			}
			e.issue(e.nodes[e.run.Graph.UEs[ue]], wanted)
		}
	}
	if going {
		runUntil(e.scenario.Duration)
	}
	issuedFor = e.now
	e.stopPlayers()
	for e.oldest != nil && e.step(linkmodel.Never-1) {
		continue
	}
	e.finishJobs()
	return issuedFor, e.err
}

// step handles the next event, and reports false if there is none up to the limit.
func (e *Engine) step(limit time.Duration) bool {
	next, change, timeout := e.events.Next(), e.network.Next(), linkmodel.Never
	if e.oldest != nil {
		timeout = e.oldest.due + e.scenario.Workload.Timeout
	}
	switch soonest := min(next, change, timeout); {
	case soonest > limit || e.err != nil:
		return false
	case soonest == change:
		e.now = max(e.now, change)
		e.network.Advance(e.now)
	case soonest == next:
		e.runNext()
	default:
		e.now = timeout
		e.oldest.end(result.Failed, recorder.TimedOut)
	}
	return true
}

// finishJobs leaves the stations with no job under way and no news untold, ready to be handed on.
func (e *Engine) finishJobs() {
	for _, n := range e.nodes {
		for jobs := n.running + len(n.queue); jobs > 0 && n.station != nil; jobs-- {
			n.station.JobLeft("", 0)
		}
	}
	for _, report := range e.reports {
		e.core.station.Hear(report.Report)
	}
	for _, n := range e.nodes {
		for _, report := range n.unsent {
			e.core.station.Hear(report)
		}
		if n.Role == scheme.Cell && e.path(n, e.core).broken() {
			e.core.station.Hear(n.station.Everything())
		}
	}
}

func (e *Engine) issue(ue *node, wanted *workload.Request) {
	if ue.latest != nil && e.scenario.Workload.Abandon {
		ue.latest.end(result.Cancelled, "")
	}
	cell := e.nodes[e.fabric.CellToAsk(ue.id, func(cell scheme.NodeID) bool { return !e.hasFaults || !e.path(ue, e.nodes[cell]).broken() })]
	r := e.newRequest()
	r.engine, r.ue, r.cell, r.sequence, r.due, r.older = e, ue, cell, ue.sequence, e.now, e.newest
	r.Request.Request = scheme.Request{UE: ue.id, Cell: cell.id, Item: wanted.Item, Tiles: wanted.Tiles, Pose: wanted.Pose}
	r.tiles = len(wanted.Tiles)
	e.run.ChooseRung(&r.Item, func() unit.Rate { return e.fabric.Share(ue.id) })
	r.pairLayers()
	ue.sequence++
	ue.latest = r
	if e.newest == nil {
		e.oldest = r
	} else {
		e.newest.newer = r
	}
	e.newest = r
	e.at(e.now+e.stack, r, sampled)
}

// retire reports a request, whose record has been filled in.
func (e *Engine) retire(r *request) {
	if r.older == nil {
		e.oldest = r.newer
	} else {
		r.older.newer = r.newer
	}
	if r.newer == nil {
		e.newest = r.older
	} else {
		r.newer.older = r.older
	}
	r.older, r.newer = nil, nil
	if r.ue.latest == r {
		r.ue.latest = nil
	}
	e.emit(&e.record)
	if r.asBase != nil {
		e.baseEnded(r.asBase, e.record.Status == result.Completed)
	}
	if session := r.ue.session; session != nil {
		session.Ended(e.now, e.record)
		e.play(r.ue)
	}
}
