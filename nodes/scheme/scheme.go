package scheme

import (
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

// Placer is a [Scheme] that fills caches before the run starts.
type Placer interface {
	// Placement returns what a node holds at the start. It must fit the node's cache.
	Placement(node NodeID) []content.Item
}

// Request is a UE's wish for one item. A viewport of several tiles is several requests.
type Request struct {
	UE   NodeID
	Cell NodeID // the cell that the request came through
	Item content.Item
	// Time is when the request reached the deciding node, from the start of the run.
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
	// Settings holds the scenario's values as text; read them with [Setting.In].
	Settings map[string]string
	Seed     uint64
}
