package multicell

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
	"github.com/vremu/vremu/nodes/scheme/internal/multicell/placement"
)

// place decides what every node holds.
func (f *family) place() (err error) {
	if f.tiles, err = newTileSet(f.Setup); err != nil {
		return err
	}
	f.held = map[scheme.NodeID][]int{}
	nodes := append([]scheme.NodeID{f.Network.Core}, f.Network.Cells...)
	if f.placing == jointly {
		f.placeJointly(nodes)
	} else {
		f.placeEach(nodes)
	}
	anywhere, copies := make([]bool, len(f.tiles.size)), 0
	for _, tiles := range f.held {
		copies += len(tiles)
		for _, tile := range tiles {
			anywhere[tile] = true
		}
	}
	f.figures["tiles"], f.figures["placed_copies"] = float64(len(anywhere)), float64(copies)
	f.figures["placed_tiles"] = float64(len(slices.DeleteFunc(anywhere, func(held bool) bool { return !held })))
	return nil
}

// placeEach fills every node as if it were the only one, and so fills those of one size alike.
func (f *family) placeEach(nodes []scheme.NodeID) {
	bySize := map[unit.Size][]int{}
	for _, node := range nodes {
		room := f.Network.Nodes[node].Cache
		if _, done := bySize[room]; !done && f.placing == byRank {
			bySize[room] = f.mostPopular(room)
		} else if !done {
			alone := placement.Problem{
				Tiles: f.weighedTiles(), Nodes: []placement.Load{{Storage: room}}, Savings: [][]float64{{1}},
			}
			bySize[room] = placement.Solve(f.Context, alone, placement.Limits{Gap: 1e-4, Branches: 100}, func(float64) {}).Held[0]
		}
		f.held[node] = bySize[room]
	}
}

func (f *family) mostPopular(room unit.Size) []int {
	ranked := make([]int, len(f.tiles.size))
	for tile := range ranked {
		ranked[tile] = tile
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(f.tiles.demand[b], f.tiles.demand[a]) })
	var held []int
	for _, tile := range ranked {
		if size := f.tiles.size[tile]; size <= room {
			held, room = append(held, tile), room-size
		}
	}
	return held
}

// weighedTiles weighs each tile by its bytes after rendering if the placement is aware of that, and else before.
func (f *family) weighedTiles() []placement.Tile {
	tiles := make([]placement.Tile, len(f.tiles.size))
	for i, size := range f.tiles.size {
		tiles[i].Storage = size
		if f.aware {
			size, tiles[i].Rendering = f.tiles.rendered(i).size, f.tiles.rendered(i).cost
		}
		tiles[i].Weight = f.tiles.demand[i] * float64(size)
	}
	return tiles
}

func (f *family) placeJointly(nodes []scheme.NodeID) {
	viewers := map[scheme.NodeID]float64{}
	for _, bearers := range f.Radio {
		if len(bearers) > 0 {
			viewers[bearers[0].Cell]++
		}
	}
	p := placement.Problem{Tiles: f.weighedTiles(), Together: f.Catalogue.Rows * f.Catalogue.Columns}
	var weight, demand float64
	var stored unit.Size
	for i, tile := range p.Tiles {
		weight, demand, stored = weight+tile.Weight, demand+f.tiles.demand[i], stored+tile.Storage
	}
	for _, node := range nodes {
		capacity := placement.Load{Storage: f.Network.Nodes[node].Cache}
		if f.aware {
			served := cmp.Or(viewers[node], float64(len(f.Radio))/float64(len(f.Network.Cells)))
			fitting := float64(len(p.Tiles)) * min(1, float64(capacity.Storage)/float64(stored))
			capacity.Rendering = f.renderingCapacity(node, cmp.Or(eta.In(f.Setup), served*demand/max(fitting, 1)))
		}
		p.Nodes = append(p.Nodes, capacity)
	}
	// Savings are scaled so that the value is the mean, over the bytes asked for, of the milliseconds saved.
	typical := unit.Size(weight / demand)
	for _, cell := range f.Network.Cells {
		if viewers[cell] == 0 {
			continue
		}
		savings, origin := make([]float64, len(nodes)), f.Network.FetchTime(cell, f.Network.Origin, typical)
		for i, node := range nodes {
			saved := max(0, origin-f.Network.FetchTime(cell, node, typical))
			savings[i] = float64(saved) / float64(time.Millisecond) * viewers[cell] / float64(len(f.Radio)) / weight
		}
		p.Savings = append(p.Savings, savings)
	}

	ctx, cancel := context.WithTimeout(f.Context, timeLimit.In(f.Setup))
	defer cancel()
	solution := placement.Solve(ctx, p, placement.Limits{Gap: gap.In(f.Setup), Branches: branches.In(f.Setup)}, f.Progress)
	for i, node := range nodes {
		f.held[node] = solution.Held[i]
	}
	f.describe(p, solution)
}

// renderingCapacity returns the most that the rendering times of a node's tiles may add up to, if each is rendered
// so many times a second.
func (f *family) renderingCapacity(id scheme.NodeID, perSecond float64) time.Duration {
	node := f.Network.Nodes[id]
	capacity := float64(time.Second) * float64(node.Processors) * node.Speed * renderShare.In(f.Setup) / perSecond
	if capacity < float64(placement.Unlimited) {
		return time.Duration(capacity)
	}
	return placement.Unlimited
}

func (f *family) describe(p placement.Problem, solution placement.Solution) {
	f.figures["placement_value_ms"], f.figures["placement_bound_ms"] = solution.Value, solution.Bound
	f.figures["placement_gap"], f.figures["placement_branches"] = solution.Gap(), float64(solution.Branches)
	f.notes = append(f.notes, "modelled: placement_value_ms, the mean latency that the placement saves against the origin "+
		"under the predicted popularity; no placement exceeds placement_bound_ms")
	if solution.Stopped {
		f.notes = append(f.notes,
			"the search was ended by an interrupt or its time_limit, so another run may place differently")
	}
	if !f.aware {
		return
	}
	peak := 0.0
	for node, tiles := range solution.Held {
		var booked time.Duration
		for _, tile := range tiles {
			booked += p.Tiles[tile].Rendering
		}
		peak = max(peak, float64(booked)/float64(max(p.Nodes[node].Rendering, 1)))
	}
	f.figures["rendering_booked"] = peak
}
