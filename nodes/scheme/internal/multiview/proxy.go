// Package multiview holds the schemes of the multi-view proxy thesis, which choose the views to fetch, evict and
// send so that the others can be synthesised. docs/multiview.md says how the thesis is read.
package multiview

import (
	"errors"
	"slices"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/generic"
)

const maxCost = 1e6

var (
	synthesisRange = scheme.IntSetting("range", "how far apart two reference views may be; 1 turns synthesis off", 3, 1, 64)
	synthesisPlace = scheme.ChoiceSetting("synthesis", "where a missing view is made from two others: ue, core or off", "ue", "core", "off")
	copying        = scheme.BoolSetting("copy", "whether a cell also keeps what it got from another cache", true)
	requestModel   = scheme.ChoiceSetting("requests", "whether views are asked for independently, or as a markov chain", "independent", "markov")
	missCost       = scheme.FloatSetting("miss_cost", "the cost of a miss", 10, 0, maxCost)
	fetchCost      = scheme.FloatSetting("fetch_cost", "the cost of a view from the origin", 3, 0, maxCost)
	sendCost       = scheme.FloatSetting("send_cost", "the cost of a view to the UE", 2, 0, maxCost)
	distanceCost   = scheme.FloatSetting("synthesis_cost", "the cost of each step between two references", 0.3, 0, maxCost)

	proxyOptions = []scheme.Option{
		synthesisRange.Option, synthesisPlace.Option, copying.Option, requestModel.Option,
		missCost.Option, fetchCost.Option, sendCost.Option, distanceCost.Option,
	}
)

// slack is what a cost must fall by to count as lower, so that rounding breaks no tie.
const slack = 1e-9

// costs is Eq. 2.1.
type costs struct {
	miss, fetch, send, distance float64
	atCore                      bool // the core synthesises, so one view is sent
}

func (c costs) of(w way) float64 {
	if w.distance == 0 || c.atCore {
		return c.send + c.distance*float64(w.distance)
	}
	return 2*c.send + c.distance*float64(w.distance)
}

// proxy is what both schemes have in common.
type proxy struct {
	scheme.Setup
	grid
	costs  costs
	copies bool
	// decider is the cell if it is the only one and the core has no cache, as in the thesis, and otherwise the core.
	decider scheme.NodeID
	agents  []*agent // for the report only
}

func newProxy(setup scheme.Setup) *proxy {
	c, network := setup.Catalogue, setup.Network
	p := &proxy{
		Setup: setup, decider: network.Core, copies: copying.In(setup),
		grid: grid{rows: c.Rows, columns: c.Columns, reach: synthesisRange.In(setup), wrap: c.Wrap},
		costs: costs{
			miss: missCost.In(setup), fetch: fetchCost.In(setup), send: sendCost.In(setup), distance: distanceCost.In(setup),
			atCore: synthesisPlace.In(setup) == "core",
		},
	}
	if synthesisPlace.In(setup) == "off" {
		p.reach = 1
	}
	if len(network.Cells) == 1 && network.Nodes[network.Core].Cache == 0 {
		p.decider = network.Cells[0]
	}
	return p
}

// Report gives the thesis's own account, in which fetching a view that could have been synthesised is no miss.
func (p *proxy) Report() (map[string]float64, []string) {
	var sum counters
	for _, a := range p.agents {
		sum.requests, sum.misses, sum.extra = sum.requests+a.counters.requests, sum.misses+a.counters.misses, sum.extra+a.counters.extra
	}
	figures := map[string]float64{}
	if requests := float64(sum.requests); requests > 0 {
		figures["planned_cost"], figures["planned_hit_ratio"] = p.costs.send+sum.extra/requests, 1-float64(sum.misses)/requests
	}
	return figures, []string{"modelled: planned_cost and planned_hit_ratio follow the plans, and count a hit " +
		"whenever the caches could have served the request, even if the scheme chose to fetch"}
}

// popularity gives each view's share of the requests as a product.
type popularity struct {
	videos, segments, views []float64
	// next holds, by the view just asked for, the chances of the next. It is nil for independent requests.
	next [][]float64
}

// maxChainViews bounds the table of a Markov chain.
const maxChainViews = 1024

func (p *proxy) popularity() (given popularity, err error) {
	oracle, c := p.Oracle, p.Catalogue
	if oracle.VideoShare == nil || oracle.Demand == nil {
		return given, errors.New("the popularity is not known beforehand")
	}
	given.videos = shares(c.Videos, oracle.VideoShare)
	first := content.Item{Video: slices.Index(given.videos, slices.Max(given.videos))}
	given.views = shares(p.views(), func(view int) float64 { return oracle.Demand(p.item(first, view)) })
	first = p.item(first, slices.Index(given.views, slices.Max(given.views)))
	given.segments = shares(c.Segments, func(segment int) float64 {
		first.Segment = segment
		return oracle.Demand(first)
	})
	if requestModel.In(p.Setup) == "markov" {
		given.next, err = p.chain()
	}
	return given, err
}

// chain counts which view follows which among the requests of all UEs, as the proxy meets them.
func (p *proxy) chain() ([][]float64, error) {
	if p.Catalogue.Videos*p.Catalogue.Segments > 1 || p.views() > maxChainViews {
		return nil, errors.New("requests: markov needs one video of one segment, of up to 1024 views, and the requests beforehand")
	}
	requests, err := generic.Foreseen(p.Setup)
	if err != nil {
		return nil, err
	}
	next := make([][]float64, p.views())
	for view := range next {
		next[view] = make([]float64, p.views())
	}
	first, last := noView, noView
	for request := range requests {
		view := p.number(request.Item)
		if first == noView {
			first = view
		} else {
			next[last][view]++
		}
		last = view
	}
	if first == noView {
		first, last = 0, 0
	}
	// The last request leads to the first, as does any view that is never asked for, so there is one closed class.
	for view, counts := range next {
		if view == last || slices.Max(counts) == 0 {
			counts[first]++
		}
		next[view] = shares(len(counts), func(to int) float64 { return counts[to] })
	}
	return next, nil
}

// shares scales weights to add up to 1. If all are 0 they count alike.
func shares(count int, weight func(int) float64) []float64 {
	weights, sum := make([]float64, count), 0.0
	for i := range weights {
		weights[i] = weight(i)
		sum += weights[i]
	}
	if sum == 0 {
		return slices.Repeat([]float64{1 / float64(count)}, count)
	}
	for i := range weights {
		weights[i] /= sum
	}
	return weights
}
