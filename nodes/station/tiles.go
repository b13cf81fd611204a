package station

import (
	"errors"
	"slices"
	"time"

	"github.com/vremu/vremu/nodes/compute"
	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/scheme"
)

// Assembly puts a viewport together at the UE. In each attempt, the UE composes a rendered part as soon as it comes,
// and holds the plain tiles. Once every part has come or failed, it draws those in one job. When its jobs are over it
// asks again for whatever is missing. A tile's layers are of use only together, so they go missing together.
type Assembly struct {
	// Picture has the times of the part that was finished last, and the sums over all parts.
	Picture Picture

	request *Request
	held    []Tile
	missing map[content.Item]bool // by base
}

// Tile is one that has come as it is, for the UE to render.
type Tile struct {
	Item content.Item
	Body
}

// Items returns the names of some tiles.
func Items(tiles []Tile) []content.Item {
	items := make([]content.Item, len(tiles))
	for i := range tiles {
		items[i] = tiles[i].Item
	}
	return items
}

// NewAssembly starts on a request for a viewport, which it keeps up to date.
func NewAssembly(r *Request) *Assembly { return &Assembly{request: r} }

// Hold takes a plain tile.
func (a *Assembly) Hold(tile Tile) { a.held = append(a.held, tile) }

// Fail takes the tiles of a part that will not come. An error ends the request.
func (a *Assembly) Fail(tiles []content.Item, cause error, network *scheme.Network) error {
	if a.missing == nil {
		a.missing = map[content.Item]bool{}
	}
	for _, tile := range tiles {
		a.missing[baseOf(tile)] = true
	}
	return a.request.note(cause, network)
}

// ToDraw returns the held tiles that the UE can render, in the order in which they came. Call it once every part has
// come or failed.
func (a *Assembly) ToDraw() []Tile {
	tiles := slices.DeleteFunc(a.held, func(tile Tile) bool { return a.missing[baseOf(tile.Item)] })
	a.held = nil
	return tiles
}

// Composed takes a rendered part, once the UE's job has put it into the frame.
func (a *Assembly) Composed(part Body, composing compute.Job) {
	a.add(a.request.Decode(part, composing))
}

// Drawn takes the tiles of [Assembly.ToDraw], once the UE's job has rendered them.
func (a *Assembly) Drawn(tiles []Tile, drawing compute.Job) {
	drawn := Picture{Body: Body{Received: drawing.Queued}, Decoded: drawing.Done}
	drawn.Trace = Combine(len(tiles), func(i int) (*Trace, time.Duration) { return &tiles[i].Trace, tiles[i].Received })
	for i := range tiles {
		drawn.Size += tiles[i].Size
	}
	drawn.addJob(Job{Node: a.request.UE, Op: scheme.OpRender}, drawing)
	a.add(drawn)
}

func (a *Assembly) add(part Picture) {
	whole, last := &a.Picture, part.Decoded >= a.Picture.Decoded
	if last {
		whole.Received, whole.Decoded = part.Received, part.Decoded
	}
	whole.add(&part.Trace, last)
	whole.Size += part.Size
	whole.DecodeCPU += part.DecodeCPU
}

// Next ends an attempt, once the UE's jobs are over. After [Follow] the picture is whole. After [AskAgain] the request
// holds only the tiles that are missing.
func (a *Assembly) Next() (Next, error) {
	if len(a.missing) == 0 {
		return Follow, nil
	}
	r := a.request
	if err := r.fallBack(); err != nil {
		return GiveUp, err
	}
	r.Tiles = slices.DeleteFunc(slices.Clone(r.Tiles), func(tile content.Item) bool { return !a.missing[baseOf(tile)] })
	a.missing = nil
	return AskAgain, nil
}

func baseOf(tile content.Item) content.Item {
	tile.Level = 0
	return tile
}

// ErrNoBase ends the request for an enhancement whose base was not delivered.
var ErrNoBase = errors.New("the enhancement came, but its base did not")

// Bases pairs the layers of tiles that one UE asks for one by one, a base before its enhancement. The enhancement is
// decoded only after its base, and fails with [ErrNoBase] if that does. State is what the engine needs to wait.
type Bases[State any] struct {
	latest map[[2]int]*State // by row and column
}

// Pair returns the state that a tile shares with its other layer: a new one for a base, and for an enhancement that of
// the latest base in its place.
func (b *Bases[State]) Pair(tile content.Item) (state *State, isBase bool) {
	place := [2]int{tile.Row, tile.Column}
	if tile != baseOf(tile) {
		return b.latest[place], false
	}
	if b.latest == nil {
		b.latest = map[[2]int]*State{}
	}
	state = new(State)
	b.latest[place] = state
	return state, true
}
