package content

import (
	"math"
	"slices"
)

// Tiles are equal steps of longitude and latitude. A viewport is made of blocks of 2x2 pixels, which share their
// chroma, and each block is drawn from the one tile that lies behind its centre. A line of blocks is a great circle,
// so the places where it changes tile are found by formula, not block by block.

// Span is a stretch of one line of a viewport's 2x2 blocks that is drawn from one tile.
type Span struct {
	Line       int // of blocks, from the top
	Start, End int // blocks from the left; End is the first beyond
	Tile       int // row*Columns + column
}

// AppendSpans appends the spans of a pose's viewport, in reading order. They cover each block once.
func (c Catalogue) AppendSpans(spans []Span, pose Pose) []Span {
	var room gridRoom
	g := c.grid(pose, &room)
	for line := range g.lines {
		g.walk(g.ray(0, line), g.across, g.blocks, func(tile, start, end int) {
			switch last := len(spans) - 1; {
			case start == end:
			case start > 0 && spans[last].Tile == tile:
				spans[last].End = end
			default:
				spans = append(spans, Span{Line: line, Start: start, End: end, Tile: tile})
			}
		})
	}
	return spans
}

// TilesFor returns exactly the tiles that a pose's viewport is drawn from, by row and then column. Only Row and
// Column are set. The pose's position plays no part.
func (c Catalogue) TilesFor(pose Pose) []Item {
	const (
		touched = 1 << iota // by the viewport, though perhaps only between the centres of its blocks
		drawn
	)
	var room gridRoom
	g := c.grid(pose, &room)
	states := make([]uint8, c.Rows*c.Columns)
	mark := func(tile, start, end int) {
		states[tile] |= touched
		if start < end {
			states[tile] |= drawn
		}
	}
	g.walk(g.ray(0, 0), g.across, g.blocks, mark)
	g.walk(g.ray(0, g.lines-1), g.across, g.blocks, mark)
	g.walk(g.ray(0, 0), g.down, g.lines, mark)
	g.walk(g.ray(g.blocks-1, 0), g.down, g.lines, mark)
	// A tile that the outline misses is wholly inside or wholly outside, as its centre is.
	for tile, state := range states {
		if state&drawn != 0 {
			continue
		}
		latitude, longitude := g.latitudes[tile/c.Columns*2+1], g.longitudes[tile%c.Columns*2+1]
		x, y, ahead := g.lens.Project(Vector{latitude.cos * longitude.sin, latitude.sin, latitude.cos * longitude.cos})
		if ahead && x >= 0 && y >= 0 && x < float64(2*g.blocks) && y < float64(2*g.lines) {
			states[tile] |= touched
			states[g.tileAt(g.ray(int(x/2), int(y/2)))] |= touched | drawn
		}
	}
	if slices.Contains(states, touched) { // a sliver, which is rare
		for line := range g.lines {
			g.walk(g.ray(0, line), g.across, g.blocks, mark)
		}
	}
	tiles := make([]Item, 0, min(len(states), 16))
	for tile, state := range states {
		if state&drawn != 0 {
			tiles = append(tiles, Item{Row: tile / c.Columns, Column: tile % c.Columns})
		}
	}
	return tiles
}

type angle struct{ sin, cos float64 }

// gridRoom keeps the angles of all but huge grids off the heap.
type gridRoom struct {
	latitudes  [33]angle
	longitudes [65]angle
}

// grid is the tiles as one viewport sees them.
type grid struct {
	rows, columns int
	// The edges of tiles are at the even places and their centres at the odd ones, from the top and from the left.
	latitudes, longitudes []angle
	lens                  Lens
	lines, blocks         int
	across, down          Vector // from one block to the next
}

func (c Catalogue) grid(pose Pose, room *gridRoom) grid {
	// Round angles put blocks exactly on edges, where rounding would decide. A nudge decides them all one way.
	pose.Yaw, pose.Pitch, pose.Roll = pose.Yaw+1.37e-6, pose.Pitch+0.83e-6, pose.Roll+0.59e-6
	lens := c.Viewport.Lens(pose)
	return grid{
		rows: c.Rows, columns: c.Columns, lens: lens, lines: c.Viewport.Height / 2, blocks: c.Viewport.Width / 2,
		latitudes:  appendAngles(room.latitudes[:0], angle{1, 0}, -math.Pi, 2*c.Rows),
		longitudes: appendAngles(room.longitudes[:0], angle{0, -1}, 2*math.Pi, 2*c.Columns),
		across:     Vector{}.Plus(lens.Right, 2), down: Vector{}.Plus(lens.Up, -2),
	}
}

func appendAngles(angles []angle, at angle, turn float64, steps int) []angle {
	sin, cos := math.Sincos(turn / float64(steps))
	for range steps {
		angles = append(angles, at)
		at = angle{at.sin*cos + at.cos*sin, at.cos*cos - at.sin*sin}
	}
	return angles
}

func (g *grid) ray(block, line int) Vector { return g.lens.Ray(float64(2*block+1), float64(2*line+1)) }

func (g *grid) tileAt(ray Vector) int {
	row, sin := 0, ray.Y/math.Sqrt(ray.Dot(ray))
	for row+1 < g.rows && sin < g.latitudes[2*row+2].sin {
		row++
	}
	column := int((math.Atan2(ray.X, ray.Z)/(2*math.Pi) + 0.5) * float64(g.columns))
	return row*g.columns + min(max(column, 0), g.columns-1)
}

// walk visits in order each stretch of the rays a + t*b, for t from 0 to count-1, that stays within a tile.
// The whole values of t in a stretch run from start to before end; there may be none.
func (g *grid) walk(a, b Vector, count int, visit func(tile, start, end int)) {
	last := float64(count - 1)
	cuts := make([]float64, 0, 32)
	cut := func(t float64) {
		if t > 0 && t < last {
			cuts = append(cuts, t)
		}
	}
	for column := range g.columns {
		meridian := g.longitudes[2*column]
		t := (a.Z*meridian.sin - a.X*meridian.cos) / (b.X*meridian.cos - b.Z*meridian.sin)
		if (a.X+t*b.X)*meridian.sin+(a.Z+t*b.Z)*meridian.cos >= 0 {
			cut(t)
		}
	}
	// A parallel and its mirror image satisfy y² = k(x² + z²). The discriminant is in a form that does not cancel.
	normal := Vector{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
	for row := 1; 2*row <= g.rows; row++ {
		parallel := g.latitudes[2*row]
		k := parallel.sin * parallel.sin / (parallel.cos * parallel.cos)
		discriminant := k * (normal.X*normal.X + normal.Z*normal.Z - k*normal.Y*normal.Y)
		if discriminant < 0 {
			continue
		}
		form := func(u, v Vector) float64 { return u.Y*v.Y - k*(u.X*v.X+u.Z*v.Z) }
		q := -form(a, b) - math.Copysign(math.Sqrt(discriminant), form(a, b))
		cut(q / form(b, b))
		if 2*row < g.rows { // the equator is its own mirror image
			cut(form(a, a) / q)
		}
	}
	slices.Sort(cuts)
	from, start := 0.0, 0
	for _, to := range cuts {
		end := int(to) + 1
		visit(g.tileAt(a.Plus(b, (from+to)/2)), start, end)
		from, start = to, end
	}
	visit(g.tileAt(a.Plus(b, (from+last)/2)), start, count)
}
