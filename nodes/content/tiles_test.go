package content_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vremu/vremu/nodes/content"
)

func tiled(rows, columns, width, height int, fov content.Degrees) content.Catalogue {
	viewport := content.Viewport{Resolution: content.Resolution{Width: width, Height: height}, FOV: fov}
	return content.Catalogue{Kind: content.Tiles, Rows: rows, Columns: columns, Viewport: viewport}
}

func TestSpansAndTilesMatchALookAtEveryBlock(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 1500 {
		c := tiled(1+random.IntN(20), 1+random.IntN(40), 16+2*random.IntN(20), 16+2*random.IntN(20),
			content.Degrees(10+random.IntN(160)))
		onEdges := round%3 == 0 // round angles put blocks on edges, where either tile is right
		angle := func() content.Degrees {
			if onEdges {
				return content.Degrees(45 * random.IntN(8))
			}
			return content.Degrees(720*random.Float64() - 360)
		}
		pose := content.Pose{Yaw: angle(), Pitch: angle(), Roll: angle()}
		lens, next := c.Viewport.Lens(pose), 0
		var sampled []content.Item
		for _, span := range c.AppendSpans(nil, pose) {
			tile := content.Item{Row: span.Tile / c.Columns, Column: span.Tile % c.Columns}
			sampled = append(sampled, tile)
			for block := span.Start; block < span.End; block, next = block+1, next+1 {
				ray := lens.Ray(float64(2*block+1), float64(2*span.Line+1))
				row := (0.5 - math.Atan2(ray.Y, math.Hypot(ray.X, ray.Z))/math.Pi) * float64(c.Rows)
				column := (0.5 + math.Atan2(ray.X, ray.Z)/(2*math.Pi)) * float64(c.Columns)
				off := max(math.Abs(row-float64(tile.Row)-0.5), math.Abs(column-float64(tile.Column)-0.5))
				if span.Line*c.Viewport.Width/2+block != next || !onEdges && off > 0.50001 {
					t.Fatalf("%+v, %v: block %d of %+v lies at row %v, column %v", c, pose, block, span, row, column)
				}
			}
		}
		slices.SortFunc(sampled, content.Item.Compare)
		sampled = slices.Compact(sampled)
		if got := c.TilesFor(pose); !slices.Equal(got, sampled) || next != c.Viewport.Pixels()/4 {
			t.Fatalf("%+v, %v: tiles %v, but %d blocks sample %v", c, pose, got, next, sampled)
		}
	}
}

func BenchmarkTilesFor(b *testing.B) {
	c, turn := tiled(4, 6, 1200, 1080, 90), 0.0
	for b.Loop() {
		turn++
		c.TilesFor(content.Pose{Yaw: content.Degrees(turn), Pitch: content.Degrees(40 * math.Sin(turn)), Roll: 3})
	}
}
