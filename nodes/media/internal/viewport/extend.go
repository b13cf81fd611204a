package viewport

import (
	"bytes"
	"encoding/binary"
	"image"
	"iter"

	"github.com/vremu/vremu/nodes/content"
	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// Pad readies a rectangle from [Bounds] for a codec. Empty macroblocks turn black, which costs few bits, and
// the others are extended to their edges, so that no ringing reaches what was drawn.
func (c *Canvas) Pad(bounds image.Rectangle) {
	for y := bounds.Min.Y; y < bounds.Max.Y; y += Macroblock {
		for x := bounds.Min.X; x < bounds.Max.X; x += Macroblock {
			square := image.Rect(x, y, x+Macroblock, y+Macroblock).Intersect(bounds)
			c.extend(image.Rectangle{Min: square.Min.Div(2), Max: square.Max.Div(2)})
		}
	}
}

// extend fills the empty blocks of a rectangle of blocks from the nearest in their line, and empty lines from the
// line before. If all are empty they turn black.
func (c *Canvas) extend(area image.Rectangle) {
	planes := picture.Planes(c.Picture)
	left, right := area.Min.X, area.Max.X
	repeat := func(line, from int) {
		edge := planes[0].Row(2*from + min(max(line-from, 0), 1))[2*left : 2*right]
		copy(planes[0].Row(2 * line)[2*left:], edge)
		copy(planes[0].Row(2*line + 1)[2*left:], edge)
		for _, chroma := range planes[1:] {
			copy(chroma.Row(line)[left:right], chroma.Row(from)[left:])
		}
	}
	first := area.Max.Y // the first line that holds something
	for line := area.Min.Y; line < area.Max.Y; line++ {
		blocks, bare := c.blocks.Row(line)[left:right], false
		for start, end := range runs(blocks, empty) {
			bare = end-start == len(blocks)
			if !bare {
				bridge(planes[0].Row(2 * line)[2*left:2*right], 2*start, 2*end)
				bridge(planes[0].Row(2*line + 1)[2*left:2*right], 2*start, 2*end)
				bridge(planes[1].Row(line)[left:right], start, end)
				bridge(planes[2].Row(line)[left:right], start, end)
			}
			fill(blocks[start:end], extended)
		}
		if !bare {
			first = min(first, line)
		} else if first < line {
			repeat(line, line-1)
		}
	}
	for line := area.Min.Y; line < first; line++ {
		if first < area.Max.Y {
			repeat(line, first)
		} else {
			blank(planes, line, left, right)
		}
	}
}

// bleed copies the outermost luma of spans into the empty blocks around them, which stay empty. A warp judges
// coverage at the centres of blocks, so its luma taps may reach that far, and must not find an older picture there.
func (c *Canvas) bleed(spans []content.Span) {
	luma := picture.Planes(c.Picture)[0]
	for _, span := range spans {
		left, right := max(span.Start-1, 0), min(span.End+1, c.blocks.Width)
		if blocks := c.blocks.Row(span.Line); blocks[left] == empty || blocks[right-1] == empty {
			for y := 2 * span.Line; y < 2*span.Line+2; y++ {
				row := luma.Row(y)
				if blocks[left] == empty {
					row[2*left], row[2*left+1] = row[2*span.Start], row[2*span.Start]
				}
				if blocks[right-1] == empty {
					row[2*right-2], row[2*right-1] = row[2*span.End-1], row[2*span.End-1]
				}
			}
		}
		for below := range 2 {
			line, edge := span.Line-1+2*below, luma.Row(2*span.Line + below)[2*left:]
			if line < 0 || line == c.blocks.Height {
				continue
			}
			for start, end := range runs(c.blocks.Row(line)[left:right], empty) {
				copy(luma.Row(2 * line)[2*(left+start):], edge[2*start:2*end])
				copy(luma.Row(2*line + 1)[2*(left+start):], edge[2*start:2*end])
			}
		}
	}
}

// bridge fills a gap in a row from the samples on either side, of which there must be at least one.
func bridge(row []uint8, start, end int) {
	middle := (start + end) / 2
	switch {
	case start == 0:
		middle = start
	case end == len(row):
		middle = end
	}
	fill(row[start:middle], row[max(start-1, 0)])
	fill(row[middle:end], row[min(end, len(row)-1)])
}

func blank(planes [3]picture.Plane, line, start, end int) {
	clear(planes[0].Row(2 * line)[2*start : 2*end])
	clear(planes[0].Row(2*line + 1)[2*start : 2*end])
	fill(planes[1].Row(line)[start:end], 128)
	fill(planes[2].Row(line)[start:end], 128)
}

func fill(row []uint8, value uint8) {
	if len(row) < 8 {
		for i := range row {
			row[i] = value
		}
		return
	}
	eight := repeated(value)
	binary.LittleEndian.PutUint64(row[len(row)-8:], eight)
	for ; len(row) >= 8; row = row[8:] {
		binary.LittleEndian.PutUint64(row, eight)
	}
}

func repeated(value uint8) uint64 { return uint64(value) * 0x0101010101010101 }

// runs yields the start and end of each stretch of a row that holds value.
func runs(row []uint8, value uint8) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		for end := 0; ; {
			skipped := bytes.IndexByte(row[end:], value)
			if skipped < 0 {
				return
			}
			start := end + skipped
			end = start
			for end+8 <= len(row) && binary.LittleEndian.Uint64(row[end:]) == repeated(value) {
				end += 8
			}
			for end < len(row) && row[end] == value {
				end++
			}
			if !yield(start, end) {
				return
			}
		}
	}
}
