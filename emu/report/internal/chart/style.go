package chart

import (
	"cmp"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The palette of Okabe and Ito, and greys. All are opaque: gonum's PDF writer darkens translucent colours.
var (
	Blue       = rgb(0x0072b2)
	Orange     = rgb(0xe69f00)
	Green      = rgb(0x009e73)
	Purple     = rgb(0xcc79a7)
	Sky        = rgb(0x56b4e9)
	Vermillion = rgb(0xd55e00)
	Yellow     = rgb(0xf0e442)
	Black      = rgb(0x000000)
	Grey       = rgb(0x999999)

	ink   = rgb(0x222222)
	muted = rgb(0x555555)
	faint = rgb(0xe6e6e6)
	alarm = rgb(0xb03a00)
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func contrasting(background color.RGBA) color.RGBA {
	if luma, _, _ := color.RGBToYCbCr(background.R, background.G, background.B); luma < 125 {
		return rgb(0xffffff)
	}
	return Black
}

// Style is how a layer looks. Zero values give a solid line and a round marker of the usual sizes.
type Style struct {
	Colour        color.RGBA
	Dashes        []vg.Length
	Marker        draw.GlyphDrawer
	Width, Radius vg.Length
}

// Styles of what is not data.
var (
	Limit    = Style{Colour: Black, Dashes: []vg.Length{5, 2.5}, Width: 0.8}
	Guide    = Style{Colour: rgb(0x777777), Dashes: []vg.Length{1.5, 1.5}, Width: 0.7, Marker: draw.RingGlyph{}}
	Incident = Style{Colour: Black, Width: 1}
)

// Series returns the style of the nth series, from 0. Neighbours differ in colour, dashes and marker, and the first
// 56 differ in colour or marker.
func Series(n int) Style {
	colours := []color.RGBA{Blue, Orange, Green, Purple, Sky, Vermillion, Black}
	dashes := [][]vg.Length{nil, {6, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}, {3, 3}, {10, 2}}
	markers := []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.BoxGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
	}
	// Every other marker is hollow and larger, so that series which coincide both show.
	return Style{
		Colour: colours[n%len(colours)], Dashes: dashes[n%len(dashes)],
		Marker: markers[n%len(markers)], Radius: []vg.Length{2.6, 4.2}[n%2],
	}
}

// Sized returns the style with markers of another radius.
func (s Style) Sized(radius vg.Length) Style {
	s.Radius = radius
	return s
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Colour, Dashes: s.Dashes, Width: cmp.Or(s.Width, 1.4)}
}

func (s Style) glyph() draw.GlyphStyle {
	if s.Marker == nil {
		s.Marker = draw.CircleGlyph{}
	}
	return draw.GlyphStyle{Color: s.Colour, Shape: heavy{s.Marker}, Radius: cmp.Or(s.Radius, 2.8)}
}

// heavy thickens the hollow markers, which gonum draws with a hairline.
type heavy struct{ draw.GlyphDrawer }

func (h heavy) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	h.GlyphDrawer.DrawGlyph(&draw.Canvas{Canvas: broadPen{c.Canvas}, Rectangle: c.Rectangle}, style, at)
}

type broadPen struct{ vg.Canvas }

func (p broadPen) SetLineWidth(vg.Length) { p.Canvas.SetLineWidth(0.9) }

const (
	titleText vg.Length = 11.5
	plainText vg.Length = 9.5
	smallText vg.Length = 8.5
)

// lettering has one face only: gonum's PDF writer cannot set bold, and embeds each face whole.
func lettering(size vg.Length, colour color.RGBA, x draw.XAlignment, y draw.YAlignment) text.Style {
	return text.Style{
		Color: colour, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}
