package scheme

import (
	"maps"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Report is one piece of news about a node. A node knows its own at once; a cell's reach the core over the links.
type Report struct {
	Node    NodeID
	Removed []content.Item // applied before Added
	Added   []content.Item
	Load    *Load
	// Radio replaces the node's earlier readings, unless it is nil.
	Radio []RadioReading
}

// Load is the state of a node's processors.
type Load struct {
	Jobs int // running or waiting
	// Cost is the recent processor time of one job. An operation that has not run is absent.
	Cost map[Operation]time.Duration
}

// WithCost returns the load with one more job's time in its moving average. The receiver is left as it was.
func (l Load) WithCost(op Operation, latest time.Duration) Load {
	const weight = 8 // as in TCP's smoothed round-trip time
	cost := map[Operation]time.Duration{}
	maps.Copy(cost, l.Cost)
	if average, known := cost[op]; known {
		latest = average + (latest-average)/weight
	}
	cost[op] = latest
	return Load{Jobs: l.Jobs, Cost: cost}
}

// RadioReading is the RNI feed's downlink figures for one UE.
type RadioReading struct {
	UE NodeID
	// Throughput is measured: bytes sent over the time that some were waiting. It is 0 before any traffic.
	Throughput unit.Rate
	// Achievable is modelled: the UE's rate if it had the cell to itself. It is 0 in outage.
	Achievable unit.Rate
}

// Failure is a source that let a request down: an item that its holder lacked, or a node that could not work.
type Failure struct {
	Node NodeID
	Item content.Item
	// Busy means that the node's processors refused the job, whatever the item.
	Busy bool
}

// Knowledge is what one node has been told. At a cell that is its own state; at the core it includes the directory
// of every cell's cache, which may be out of date. Agents read it; only engines call Apply and Hide.
type Knowledge struct {
	self    NodeID
	network *Network
	holders map[content.Item][]NodeID // in rising order
	loads   map[NodeID]Load
	radio   map[NodeID][]RadioReading
	hidden  []Failure
}

// NewKnowledge returns the knowledge of a node that has been told nothing.
func NewKnowledge(self NodeID, network *Network) *Knowledge {
	return &Knowledge{
		self: self, network: network,
		holders: map[content.Item][]NodeID{}, loads: map[NodeID]Load{}, radio: map[NodeID][]RadioReading{},
	}
}

// Self returns the node whose knowledge this is.
func (k *Knowledge) Self() NodeID { return k.self }

// Holders returns the caches said to hold an item, in rising order. The caller must not change or keep the slice.
func (k *Knowledge) Holders(item content.Item) []NodeID {
	holders := k.holders[item]
	if len(k.hidden) == 0 {
		return holders
	}
	return slices.DeleteFunc(slices.Clone(holders), func(node NodeID) bool {
		return slices.Contains(k.hidden, Failure{Node: node, Item: item})
	})
}

// Holds reports whether a node's cache is said to hold an item.
func (k *Knowledge) Holds(node NodeID, item content.Item) bool {
	return slices.Contains(k.Holders(item), node)
}

// Nearest returns the holder of an item that node can fetch from soonest, and the estimate.
func (k *Knowledge) Nearest(node NodeID, item content.Item, size unit.Size) (holder NodeID, fetch time.Duration, ok bool) {
	for _, candidate := range k.Holders(item) {
		if estimate := k.network.FetchTime(node, candidate, size); !ok || estimate < fetch || candidate == node {
			holder, fetch, ok = candidate, estimate, true
		}
	}
	return holder, fetch, ok
}

// Items returns what a node's cache is said to hold, in order. It scans the whole directory.
func (k *Knowledge) Items(node NodeID) []content.Item {
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(k.holders), content.Item.Compare),
		func(item content.Item) bool { return !k.Holds(node, item) })
}

// IdleProcessors returns how many of a node's processors are said to be free.
func (k *Knowledge) IdleProcessors(node NodeID) int {
	return max(0, k.processors(node)-k.loads[node].Jobs)
}

// ComputeTime estimates how long a new job would take at a node, its queue included. An operation that has not run
// there yet is taken to be free, so that it gets tried. It returns false if the node cannot take the job.
func (k *Knowledge) ComputeTime(node NodeID, op Operation) (time.Duration, bool) {
	processors := k.processors(node)
	if processors == 0 {
		return 0, false
	}
	load := k.loads[node]
	return load.Cost[op] * time.Duration(1+load.Jobs/processors), true
}

func (k *Knowledge) processors(node NodeID) int {
	if slices.ContainsFunc(k.hidden, func(f Failure) bool { return f.Busy && f.Node == node }) {
		return 0
	}
	return k.network.Nodes[node].Processors
}

// Radio returns a cell's latest RNI readings. The caller must not change the slice.
func (k *Knowledge) Radio(cell NodeID) []RadioReading { return k.radio[cell] }

// Apply takes in a report.
func (k *Knowledge) Apply(report Report) {
	for _, item := range report.Removed {
		holders := slices.DeleteFunc(k.holders[item], func(node NodeID) bool { return node == report.Node })
		if k.holders[item] = holders; len(holders) == 0 {
			delete(k.holders, item)
		}
	}
	for _, item := range report.Added {
		if at, found := slices.BinarySearch(k.holders[item], report.Node); !found {
			k.holders[item] = slices.Insert(k.holders[item], at, report.Node)
		}
	}
	if report.Load != nil {
		k.loads[report.Node] = *report.Load
	}
	if report.Radio != nil {
		k.radio[report.Node] = report.Radio
	}
}

// Hide conceals sources that failed the request being planned, until the next call. They are not erased:
// the holder's own reports, which arrive in order, are the only thing that changes the directory.
func (k *Knowledge) Hide(failures []Failure) { k.hidden = failures }
