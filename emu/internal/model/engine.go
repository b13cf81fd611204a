package model

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/vremu/vremu/emu/internal/account"
	"github.com/vremu/vremu/emu/internal/fabric"
	"github.com/vremu/vremu/emu/internal/prepared"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/emu/workload/player"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// Engine is one pass over a scenario: its warm-up, or the run itself.
type Engine struct {
	agenda
	faultState
	run      *prepared.Run
	scenario *scenario.Scenario
	viewers  *workload.Workload
	// offset turns the engine's time into the scheme's.
	offset time.Duration
	stack  time.Duration
	draws  *rand.Rand

	network *linkmodel.Network
	fabric  *fabric.Fabric
	lanes   map[*linkmodel.Link]*lane
	media   map[fabric.Channel]*medium
	nodes   []*node
	core    *node
	played  []player.Report
	reports []timedReport // in order of arrival at the core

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
func Warm(ctx context.Context, run *prepared.Run, progress func(done float64)) error {
	if run.Scenario.Warmup == 0 {
		return nil
	}
	e := &Engine{run: run, scenario: run.Warmup.Scenario, viewers: run.Warmup.Workload, offset: run.Warmup.Offset}
	if _, err := e.pass(ctx, Hooks{Record: func(*result.Record) {}, Progress: progress}); err != nil {
		return err
	}
	for _, deciding := range run.Stations {
		if deciding != nil {
			deciding.Restart()
		}
	}
	return ctx.Err()
}

// Run models the scenario, and writes everything but the request figures into the summary. If ctx ends it issues no
// more requests, and marks the summary partial.
func Run(ctx context.Context, run *prepared.Run, hooks Hooks, summary *result.Summary) error {
	e := &Engine{run: run, scenario: run.Scenario, viewers: run.Workload}
	issuedFor, err := e.pass(ctx, hooks)
	if err == nil {
		e.describe(issuedFor, summary)
	}
	return err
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
			if count++; count%checkEvery == 0 {
				if hooks.Progress(float64(e.now) / float64(e.scenario.Duration)); ctx.Err() != nil {
					return false
				}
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
	next, change, timeout := e.next(), e.network.Next(), linkmodel.Never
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
		e.agenda.step()
	default:
		e.now = timeout
		e.oldest.end(result.Failed, account.TimedOut)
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
	cell := e.nodes[e.fabric.CellToAsk(ue.id, func(cell scheme.NodeID) bool { return !e.faulty || !e.path(ue, e.nodes[cell]).broken() })]
	r := e.newRequest()
	r.engine, r.ue, r.cell, r.sequence, r.due, r.older = e, ue, cell, ue.sequence, e.now, e.newest
	r.asked = scheme.Request{UE: ue.id, Cell: cell.id, Item: wanted.Item, Tiles: wanted.Tiles, Pose: wanted.Pose}
	e.run.ChooseRung(&r.asked.Item, func() unit.Rate { return e.fabric.Share(ue.id) })
	r.findBase()
	ue.sequence++
	if ue.latest = r; e.newest == nil {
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
	if r.older, r.newer = nil, nil; r.ue.latest == r {
		r.ue.latest = nil
	}
	if e.emit(&e.record); r.asBase != nil {
		e.baseEnded(r.asBase, e.record.Status == result.Completed)
	}
	if session := r.ue.session; session != nil {
		session.Ended(e.now, e.record)
		e.play(r.ue)
	}
}
