package model

import (
	"slices"
	"time"

	"github.com/vremu/vremu/emu/internal/recorder"
	"github.com/vremu/vremu/emu/workload"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/station"
)

type node struct {
	scheme.Node
	id      scheme.NodeID
	self    [1]scheme.NodeID
	engine  *Engine
	station *station.Station
	// steps holds the shared steps under way, and trips the requests that lead a cell's trips to the core.
	steps   map[station.Key]*stream
	trips   map[station.Key]*request
	paths   []*path // by the other node; nil at a UE
	reads   int
	stopped bool

	queueLimit int
	running    int
	queue      []*job
	usage      compute.Usage

	// At a cell: whether its radio has news for the RNI feed, and when it may next be sampled.
	radioChanged bool
	unsent       []scheme.Report
	nextSample   time.Duration

	// At a UE.
	peers      []*node
	display    recorder.Display
	sequence   int
	latest     *request
	bases      station.Bases[baseTile]
	session    *workload.Session
	throughput unit.Rate
}

// job is work that waits for, or holds, a processor.
type job struct {
	node   *node
	op     scheme.Operation
	timing compute.Job
	// owner is nil unless the job has been submitted, and not cancelled.
	owner jobOwner
}

type jobOwner interface {
	jobDone(compute.Job)
}

// afterJob is a function as a jobOwner.
type afterJob func(compute.Job)

func (f afterJob) jobDone(timing compute.Job) { f(timing) }

// submit fills in a job and queues it, unless the queue is full.
func (n *node) submit(j *job, op scheme.Operation, cpu time.Duration, owner jobOwner) (accepted bool) {
	if n.running >= n.Processors && len(n.queue) >= n.queueLimit {
		n.usage.Refused++
		return false
	}
	*j = job{node: n, op: op, timing: compute.Job{Queued: n.engine.now, Cost: time.Duration(float64(cpu) / n.Speed)}, owner: owner}
	if n.station != nil {
		n.station.JobArrived()
	}
	if n.running < n.Processors {
		j.run()
	} else {
		n.queue = append(n.queue, j)
	}
	return true
}

func (j *job) run() {
	n := j.node
	n.running++
	j.timing.Started = n.engine.now
	n.engine.at(n.engine.now+j.timing.Cost+n.engine.stack, j, 0)
}

func (j *job) handle(int) {
	n := j.node
	n.running--
	n.usage.Jobs++
	n.usage.Busy += j.timing.Cost
	if n.station != nil {
		n.station.JobLeft(j.op, j.timing.Cost)
	}
	if len(n.queue) > 0 {
		next := n.queue[0]
		n.queue = n.queue[1:]
		next.run()
	}
	j.timing.Done = n.engine.now
	if j.owner != nil {
		j.owner.jobDone(j.timing)
	}
}

// cancel takes a job out of the queue. One that has begun runs to its end, as real work does.
func (j *job) cancel() {
	if j.owner == nil {
		return
	}
	n := j.node
	if index := slices.Index(n.queue, j); index >= 0 {
		n.queue = slices.Delete(n.queue, index, index+1)
		if n.station != nil {
			n.station.JobLeft(j.op, 0)
		}
	}
	j.owner = nil
}
