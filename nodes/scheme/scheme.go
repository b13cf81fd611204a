package scheme

import (
	"context"
	"iter"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/cache"
	"github.com/vremu/vremu/nodes/content"
)

// Scheme is one caching system, set up for one run.
type Scheme interface {
	// Agent returns the part that runs on a cell or on the core. It is called once per node.
	// Agents must share no changing state: a node learns only through its [Knowledge].
	Agent(known *Knowledge) Agent
}

// Agent decides for one node. An engine never calls it from two goroutines at once.
type Agent interface {
	// Plan says how to serve a request. A cell may return the zero Plan to pass the request to the core;
	// the core must decide. After a plan fails, Plan is called again with the failed source hidden.
	Plan(request Request) Plan
	// Policy returns the replacement policy of the node's cache. It is called once.
	Policy() cache.Policy
}

// Listener is an [Agent] of the core that also wants to know what goes on without it. Cells then send it this news
// with their other reports, over the links.
type Listener interface {
	// Served tells of a request that a cell planned by itself. The steps are started as [Plan.Background] is.
	Served(request Request) (background []Step)
	// Fetched tells of a measurement by a cell or by the core.
	Fetched(fetch Fetch)
}

// Fetch is how long a node waited for an item that it asked another to read.
type Fetch struct {
	Node, Holder NodeID
	Item         content.Item
	// Took runs from the asking to the last byte, or else to when the node gave up.
	Took   time.Duration
	GaveUp bool
}

// Placer is a [Scheme] that fills caches before the run starts.
type Placer interface {
	// Placement returns what a node holds at the start. It must fit the node's cache.
	Placement(node NodeID) []content.Item
}

// Reporter is a [Scheme] with figures of its own, such as a bound or a gap. It is asked once, after the run.
type Reporter interface {
	// Report returns finite figures by snake_case name, and sentences that say how to read them.
	Report() (figures map[string]float64, notes []string)
}

// Request is a UE's request for one item, or for a viewport.
type Request struct {
	UE   NodeID
	Cell NodeID // the cell that the request came through
	// Item is what is wanted. For a viewport it gives only the video and the segment.
	Item content.Item
	// Tiles is nil unless a viewport is wanted. It holds every layer of every tile that the viewport still needs.
	Tiles []content.Item
	Pose  content.Pose
	// Time is when the request reached the deciding node, from the start of the run.
	// It is negative during a warm-up.
	Time time.Duration
	// Attempt counts the plans that have already failed for this request.
	Attempt int
}

// Setup is what a scheme may know before the run starts.
type Setup struct {
	Network   *Network
	Catalogue content.Catalogue
	// SizeOf returns the bytes that an item takes in a cache or on the wire.
	SizeOf func(content.Item) unit.Size
	// GainOf returns by how much an item lowers its viewer's distortion: 1, unless the scenario says otherwise.
	GainOf func(content.Item) float64
	// Cost returns the calibrated CPU time of a step that computes, at speed 1.
	Cost func(Step) time.Duration
	// PartSize returns the calibrated size of the part of a viewport that is rendered from some tiles.
	PartSize func(content.Pose, []content.Item) unit.Size
	// Radio holds, by UE, its radio links at the start, the serving cell's first.
	Radio map[NodeID][]Bearer
	// Ladder holds the bit rate of each level.
	Ladder []unit.Rate
	// SegmentDuration is how long a segment plays, and Budget the MTP that a request should stay within.
	SegmentDuration, Budget time.Duration
	// Startup is the playback delay, of a player or of a viewer who asks GoP by GoP.
	Startup time.Duration
	// Oracle is for offline schemes and those that are given the popularity. Results say what was asked of it.
	Oracle Oracle
	// Context ends when the user interrupts. A long solve should then keep the best that it has.
	Context context.Context
	// Progress reports the share of a long solve that is over.
	Progress func(done float64)
	// Settings holds the scenario's values as text; read them with [Setting.In].
	Settings map[string]string
	Seed     uint64
}

// Bearer is a UE's radio link to a cell.
type Bearer struct {
	Cell NodeID
	// Down and Up are the modelled rates with the cell to itself; 0 in outage.
	Down, Up unit.Rate
}

// Oracle tells what no node could know. Call it only while the scheme is being set up.
type Oracle struct {
	// VideoShare returns the share of viewings that a video gets.
	VideoShare func(video int) float64
	// Demand returns how many requests a second one UE is expected to make that need an item. For a tile it uses
	// the predicted, not the true, chance of being in the viewport. The rungs of a segment count alike.
	Demand func(content.Item) float64
	// DemandBySaliency is Demand for tiles, with the chance predicted from each segment's picture and the latitude,
	// not learned from where viewers looked.
	DemandBySaliency func() (func(content.Item) float64, error)
	// Requests returns every request of the warm-up and the run, in the order that they are due, with that time
	// and the cell that then serves the UE. It fails for a player, whose requests depend on the answers.
	Requests func() (iter.Seq[Request], error)
}
