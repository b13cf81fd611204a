// Package chart draws figures in one style with gonum/plot: a title, a legend outside the data, and a stamp that says
// what the data rest on. It knows nothing of runs or sweeps.
package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Point is a place in the units of the axes.
type Point = plotter.XY

// Figure is a plot being put together. Layers are drawn in the order that they are added. Values must be finite, and
// positive on a logarithmic axis. A layer with an empty label stays out of the legend.
type Figure struct {
	Title string
	// Stamp stands under the plot, and Warning before it in red.
	Stamp, Warning string
	X, Y           Axis
	// SameScale gives a unit the same length on both axes.
	SameScale bool

	layers []plot.Plotter
	legend []entry
	rugs   int
}

type entry struct {
	label  string
	thumbs []plot.Thumbnailer
}

func (f *Figure) explain(label string, thumbs ...plot.Thumbnailer) {
	if label != "" {
		f.legend = append(f.legend, entry{shorten(label, maxLabel), thumbs})
	}
}

// Line joins points.
func (f *Figure) Line(label string, style Style, points ...Point) {
	line := &plotter.Line{XYs: points, LineStyle: style.line()}
	f.layers = append(f.layers, line)
	f.explain(label, line)
}

// Dots marks points.
func (f *Figure) Dots(label string, style Style, points ...Point) {
	dots := &plotter.Scatter{XYs: points, GlyphStyle: style.glyph()}
	f.layers = append(f.layers, dots)
	f.explain(label, dots)
}

// Curve marks points and joins them. It breaks at a nil one.
func (f *Figure) Curve(label string, style Style, points []*Point) {
	var stretch []Point
	for _, point := range slices.Concat(points, []*Point{nil}) {
		if point != nil {
			stretch = append(stretch, *point)
		} else if stretch != nil {
			f.Line("", style, stretch...)
			f.Dots("", style, stretch...)
			stretch = nil
		}
	}
	f.explain(label, &plotter.Line{LineStyle: style.line()}, &plotter.Scatter{GlyphStyle: style.glyph()})
}

// Whisker draws an interval along one axis, with a cap at each end.
func (f *Figure) Whisker(style Style, from, to Point) {
	style.Dashes, style.Width = nil, 0.9
	f.Line("", style, from, to)
	f.add(func(c draw.Canvas, at func(Point) vg.Point) {
		half := vg.Point{X: 2.5}
		if from.X != to.X {
			half = vg.Point{Y: 2.5}
		}
		for _, end := range []Point{from, to} {
			c.StrokeLines(style.line(), []vg.Point{at(end).Sub(half), at(end).Add(half)})
		}
	})
}

// Bar fills a row from one value to another. The mark is written inside if it fits.
func (f *Figure) Bar(style Style, row int, from, to float64, mark string) {
	const half = 0.33
	y := float64(row)
	corners := plotter.XYs{{X: from, Y: y - half}, {X: to, Y: y - half}, {X: to, Y: y + half}, {X: from, Y: y + half}}
	f.layers = append(f.layers, &plotter.Polygon{XYs: []plotter.XYs{corners}, Color: style.Colour})
	f.add(func(c draw.Canvas, at func(Point) vg.Point) {
		text := lettering(smallText, contrasting(style.Colour), draw.XCenter, draw.YCenter)
		if at(corners[1]).X-at(corners[0]).X > text.Width(mark)+1 {
			c.FillText(text, at(Point{X: (from + to) / 2, Y: y}), mark)
		}
	})
}

// Swatch adds the colour of some bars to the legend.
func (f *Figure) Swatch(label string, style Style) {
	f.explain(label, &plotter.Polygon{Color: style.Colour})
}

// Text writes to the right of a point, or to its left at the plot's edge.
func (f *Figure) Text(point Point, words string) {
	words = shorten(words, maxLabel)
	f.add(func(c draw.Canvas, at func(Point) vg.Point) {
		const gap = 6
		text, place := lettering(smallText, ink, draw.XLeft, draw.YCenter), at(point).Add(vg.Point{X: gap})
		if place.X+text.Width(words) > c.Max.X+margin {
			text.XAlign, place.X = draw.XRight, place.X-2*gap
		}
		c.FillText(text, place, words)
	})
}

// Above writes over a point.
func (f *Figure) Above(point Point, words string, style Style) {
	f.add(func(c draw.Canvas, at func(Point) vg.Point) {
		text := lettering(smallText, style.Colour, draw.XCenter, draw.YBottom)
		c.FillText(text, at(point).Add(vg.Point{Y: 7}), shorten(words, maxLabel))
	})
}

// Verticals draws lines of the plot's whole height.
func (f *Figure) Verticals(label string, style Style, xs ...float64) {
	for _, x := range xs {
		f.X.Include(x)
	}
	f.layers = append(f.layers, layer(func(c draw.Canvas, p *plot.Plot) {
		for _, x := range xs {
			across := c.X(p.X.Norm(x))
			c.StrokeLine2(style.line(), across, c.Min.Y, across, c.Max.Y)
		}
	}))
	f.explain(label, upright(style))
}

// upright is the legend's sample of a vertical line.
type upright Style

func (u upright) Thumbnail(c *draw.Canvas) {
	x := c.Max.X - 3
	c.StrokeLine2(Style(u).line(), x, c.Min.Y-2, x, c.Max.Y+2)
}

// Horizontal draws a line of the plot's whole width.
func (f *Figure) Horizontal(label string, style Style, y float64) {
	f.Y.Include(y)
	f.layers = append(f.layers, layer(func(c draw.Canvas, p *plot.Plot) {
		up := c.Y(p.Y.Norm(y))
		c.StrokeLine2(style.line(), c.Min.X, up, c.Max.X, up)
	}))
	f.explain(label, &plotter.Line{LineStyle: style.line()})
}

// Rug marks places in a row of their own above the plot, for things that have no value on the vertical axis.
func (f *Figure) Rug(label string, style Style, xs ...float64) {
	f.rugs++
	above := rugHeight * vg.Length(f.rugs)
	f.layers = append(f.layers, layer(func(c draw.Canvas, p *plot.Plot) {
		for _, x := range xs {
			c.DrawGlyphNoClip(style.glyph(), vg.Point{X: c.X(p.X.Norm(x)), Y: c.Max.Y + above})
		}
	}))
	f.explain(label, &plotter.Scatter{GlyphStyle: style.glyph()})
}

// Ring draws a circle in the units of the axes. It does not widen them.
func (f *Figure) Ring(style Style, centre Point, radius float64) {
	f.add(func(c draw.Canvas, at func(Point) vg.Point) {
		const sides = 72
		var points []vg.Point
		for i := range sides + 1 {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
			points = append(points, at(Point{X: centre.X + radius*cos, Y: centre.Y + radius*sin}))
		}
		c.StrokeLines(style.line(), c.ClipLinesXY(points)...)
	})
}

// layer is a plotter that does not widen the axes.
type layer func(draw.Canvas, *plot.Plot)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) { l(c, p) }

func (f *Figure) add(paint func(c draw.Canvas, at func(Point) vg.Point)) {
	f.layers = append(f.layers, layer(func(c draw.Canvas, p *plot.Plot) {
		x, y := p.Transforms(&c)
		paint(c, func(point Point) vg.Point { return vg.Point{X: x(point.X), Y: y(point.Y)} })
	}))
}
