package scheme

import (
	"maps"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/internal/itemmap"
)

// Report is one piece of news about a node. A node knows its own at once; a cell's reach the core over the links.
type Report struct {
	Node    NodeID
	Removed []content.Item // applied before Added
	Added   []content.Item
	Load    *Load
	// Radio replaces the node's earlier readings, unless it is nil.
	Radio []RadioReading
	// Served and Fetched are for a [Listener], and are reported only if the core has one.
	Served  *Request
	Fetched *Fetch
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
	// Unreachable means that the node has stopped or is cut off, so that nothing at all can be had from it.
	Unreachable bool
}

// Knowledge is what one node has been told. At a cell that is its own state; at the core it includes the directory
// of every cell's cache, which may be out of date. Agents read it; only engines call Apply and Hide.
type Knowledge struct {
	self    NodeID
	network *Network
	holders itemmap.Map[[]NodeID] // in rising order
	// ids counts from 0. An item with one holder, as most have, gets a piece of it and costs no allocation.
	ids    []NodeID
	watch  func(node NodeID, item content.Item, held bool)
	loads  map[NodeID]Load
	radio  map[NodeID][]RadioReading
	hidden []Failure
}

// NewKnowledge returns the knowledge of a node that has been told nothing.
func NewKnowledge(self NodeID, network *Network) *Knowledge {
	return &Knowledge{
		self: self, network: network,
		loads: map[NodeID]Load{}, radio: map[NodeID][]RadioReading{},
	}
}

// Self returns the node whose knowledge this is.
func (k *Knowledge) Self() NodeID { return k.self }

// Holders returns the caches said to hold an item, in rising order. The caller must not change or keep the slice.
func (k *Knowledge) Holders(item content.Item) []NodeID {
	holders, _ := k.holders.Get(item)
	if len(k.hidden) == 0 {
		return holders
	}
	return slices.DeleteFunc(slices.Clone(holders), func(node NodeID) bool {
		return slices.Contains(k.hidden, Failure{Node: node, Item: item}) ||
			slices.Contains(k.hidden, Failure{Node: node, Unreachable: true})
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
	return slices.DeleteFunc(k.holders.Items(), func(item content.Item) bool { return !k.Holds(node, item) })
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

// JobTime returns the recent time of one job at a node, without its queue. It is 0 if the operation has not run there.
func (k *Knowledge) JobTime(node NodeID, op Operation) time.Duration { return k.loads[node].Cost[op] }

func (k *Knowledge) processors(node NodeID) int {
	if slices.ContainsFunc(k.hidden, func(f Failure) bool { return (f.Busy || f.Unreachable) && f.Node == node }) {
		return 0
	}
	return k.network.Nodes[node].Processors
}

// Radio returns a cell's latest RNI readings. The caller must not change the slice.
func (k *Knowledge) Radio(cell NodeID) []RadioReading { return k.radio[cell] }

// Apply takes in a report.
func (k *Knowledge) Apply(report Report) {
	for _, item := range report.Removed {
		k.remove(report.Node, item)
	}
	for _, item := range report.Added {
		k.add(report.Node, item)
	}
	if report.Load != nil {
		k.loads[report.Node] = *report.Load
	}
	if report.Radio != nil {
		k.radio[report.Node] = report.Radio
	}
}

func (k *Knowledge) remove(node NodeID, item content.Item) {
	holders, _ := k.holders.Get(item)
	switch at := slices.Index(holders, node); {
	case at < 0:
		return
	case len(holders) == 1:
		k.holders.Delete(item)
	default:
		k.holders.Set(item, slices.Delete(holders, at, at+1))
	}
	if k.watch != nil {
		k.watch(node, item, false)
	}
}

func (k *Knowledge) add(node NodeID, item content.Item) {
	holders, _ := k.holders.Get(item)
	switch at, found := slices.BinarySearch(holders, node); {
	case found:
		return
	case len(holders) == 0:
		for len(k.ids) <= int(node) {
			k.ids = append(k.ids, NodeID(len(k.ids)))
		}
		k.holders.Set(item, k.ids[node:node+1:node+1]) // full, so that an insertion copies it
	default:
		k.holders.Set(item, slices.Insert(holders, at, node))
	}
	if k.watch != nil {
		k.watch(node, item, true)
	}
}

// Watch has a function called after each change of what a cache is said to hold, so that an agent can keep an index
// of its own. It replaces any earlier function.
func (k *Knowledge) Watch(changed func(node NodeID, item content.Item, held bool)) { k.watch = changed }

// Hide conceals sources that failed the request being planned, until the next call. They are not erased:
// only the holder's own reports, which arrive in order, and their breaking off change the directory.
func (k *Knowledge) Hide(failures []Failure) { k.hidden = failures }
