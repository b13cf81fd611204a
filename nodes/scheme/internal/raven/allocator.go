package raven

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// share is an amount of processing power. It is a whole number so that n transcodings of 1/n fill a machine exactly.
type share int

// wholeMachine is the study's P = 1: the least common multiple of Table 1's entries.
const wholeMachine share = 27720

// streamTable holds how many real-time transcodings a machine sustains, by source and target. The rungs are 1080p,
// 720p, 480p, 360p and 240p.
type streamTable [4][5]int

// table1 is by the machine's cores. The study did not measure 360p to 240p, which is given 480p's figure.
var table1 = map[string]*streamTable{
	"8": {{0, 3, 6, 10, 14}, {0, 0, 7, 12, 18}, {0, 0, 0, 14, 22}, {0, 0, 0, 0, 22}},
	"4": {{0, 2, 3, 4, 6}, {0, 0, 4, 6, 9}, {0, 0, 0, 8, 11}, {0, 0, 0, 0, 11}},
}

var (
	processingPower = scheme.FloatSetting("power", "each cell's budget for transcodings, in machines", 1, 0, 1000)
	machine         = scheme.NewSetting("cores", "the machine of the study's Table 1: 8 or 4 cores", "8",
		func(text string) (*streamTable, error) {
			if table1[text] == nil {
				return nil, fmt.Errorf("%q is neither 8 nor 4", text)
			}
			return table1[text], nil
		})
)

// budget is the processing power of the cells, and what a transcoding takes of it.
type budget struct {
	network *scheme.Network
	power   share
	table   *streamTable
	hold    time.Duration
}

func newBudget(setup scheme.Setup) budget {
	return budget{
		network: setup.Network, power: share(math.Round(processingPower.In(setup) * float64(wholeMachine))),
		table: machine.In(setup), hold: setup.SegmentDuration,
	}
}

func (b budget) of(cell scheme.NodeID) share {
	if b.network.Nodes[cell].Processors == 0 {
		return 0
	}
	return b.power
}

// cost takes levels for the table's rungs in order, whatever their sizes. Further levels count as its last.
func (b budget) cost(from, to int) share {
	return wholeMachine / share(b.table[min(from, 3)][min(to, 4)])
}

// allocator holds the shares of the transcodings that one agent has planned. The engine's job is one frame long,
// so the processors themselves cannot tell how many streams are being transcoded.
type allocator struct {
	budget
	used  map[scheme.NodeID]share
	holds []hold // in the order that they end
}

type hold struct {
	node, ue scheme.NodeID
	item     content.Item
	share    share
	end      time.Duration
}

func newAllocator(b budget) *allocator { return &allocator{budget: b, used: map[scheme.NodeID]share{}} }

// open releases what has ended by the time of a request, and what a failed plan for the same request took.
func (a *allocator) open(request scheme.Request) {
	for ; len(a.holds) > 0 && a.holds[0].end <= request.Time; a.holds = a.holds[1:] {
		a.used[a.holds[0].node] -= a.holds[0].share
	}
	if request.Attempt == 0 {
		return
	}
	for i, h := range slices.Backward(a.holds) {
		if h.ue == request.UE && h.item == request.Item {
			a.used[h.node] -= h.share
			a.holds = slices.Delete(a.holds, i, i+1)
			return
		}
	}
}

func (a *allocator) free(node scheme.NodeID) share { return a.of(node) - a.used[node] }

// take charges a node for transcoding the request's rung from a level, if it has the power left.
func (a *allocator) take(node scheme.NodeID, from int, request scheme.Request) bool {
	cost := a.cost(from, request.Item.Level)
	if cost > a.free(node) {
		return false
	}
	a.used[node] += cost
	a.holds = append(a.holds, hold{node: node, ue: request.UE, item: request.Item, share: cost, end: request.Time + a.hold})
	return true
}
