package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The widths of a figure. Column can be read on a phone, and in one column of a paper.
const (
	Column vg.Length = 340
	Wide   vg.Length = 700
)

const (
	margin    vg.Length = 8
	rowHeight vg.Length = 19
	rugHeight vg.Length = 7
	// Longer names lose their middle. They count characters.
	maxLabel, maxCategory = 44, 26
)

// SVG draws the figure. Its text stays text.
func (f *Figure) SVG(width vg.Length) ([]byte, error) {
	page := f.layOut(width)
	canvas := &portableSVG{Canvas: vgsvg.New(width, page.height)}
	page.paint(draw.New(canvas))
	return canvas.bytes()
}

// portableSVG lets a reader who lacks gonum's one font use another, and holds each text to the width it was laid out with.
type portableSVG struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *portableSVG) FillString(face font.Face, at vg.Point, words string) {
	c.widths = append(c.widths, face.Width(words))
	c.Canvas.FillString(face, at, words)
}

func (c *portableSVG) bytes() ([]byte, error) {
	var plain strings.Builder
	if _, err := c.WriteTo(&plain); err != nil {
		return nil, err
	}
	// Neither pattern can occur in a text, where < and " are escaped.
	const family = `style="font-family:Liberation Sans`
	parts := strings.Split(strings.ReplaceAll(plain.String(), family, family+",Arial,Helvetica,sans-serif"), "<text ")
	out := []byte(parts[0])
	for i, part := range parts[1:] {
		out = fmt.Appendf(out, `<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, c.widths[i].Points(), part)
	}
	return out, nil
}

// PDF draws the figure with its font embedded. Characters outside Windows-1252 become question marks.
func (f *Figure) PDF(width vg.Length) ([]byte, error) {
	page := f.layOut(width)
	canvas := vgpdf.New(width, page.height)
	page.paint(draw.New(westernPDF{canvas}))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return out.Bytes(), err
}

// westernPDF encodes text, since gonum hands UTF-8 to a font that reads Windows-1252.
type westernPDF struct{ *vgpdf.Canvas }

func (c westernPDF) FillString(face font.Face, at vg.Point, words string) {
	var encoded []byte
	for _, char := range words {
		code, found := charmap.Windows1252.EncodeRune(char)
		if !found {
			code = '?'
		}
		encoded = append(encoded, code)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

// layout stacks a figure's parts from the top. Each is given the canvas from its own top edge down.
type layout struct {
	width, height vg.Length
	parts         []func(draw.Canvas)
}

func (l *layout) stack(height vg.Length, paint func(draw.Canvas)) {
	above := l.height
	l.parts = append(l.parts, func(c draw.Canvas) {
		c.Min, c.Max = vg.Point{X: margin, Y: c.Max.Y - above - height}, vg.Point{X: c.Max.X - margin, Y: c.Max.Y - above}
		paint(c)
	})
	l.height += height
}

func (l *layout) paint(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	for _, part := range l.parts {
		part(c)
	}
}

func (f *Figure) layOut(width vg.Length) *layout {
	l := &layout{width: width - 2*margin, height: margin}
	l.paragraph(f.Title, lettering(titleText, Black, draw.XLeft, draw.YCenter))
	l.height += 3
	l.key(f.legend)
	l.height += 7 + rugHeight*vg.Length(f.rugs)
	height := vg.Length(185)
	if rows := vg.Length(len(f.Y.Names)); rows > 0 {
		// A few rows get more room each.
		height = 34 + max(rows*rowHeight, min(rows*1.6*rowHeight, height-34))
	}
	l.stack(height, f.plot)
	l.height += 7
	l.paragraph(f.Warning, lettering(plainText, alarm, draw.XLeft, draw.YCenter))
	l.paragraph(f.Stamp, lettering(smallText, muted, draw.XLeft, draw.YCenter))
	l.height += margin / 2
	return l
}

func (l *layout) paragraph(words string, style text.Style) {
	var lines []string
	for word := range strings.FieldsSeq(words) {
		word = shorten(word, maxLabel)
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= l.width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for _, line := range lines {
		l.stack(1.25*style.Font.Size, func(c draw.Canvas) { c.FillText(style, vg.Point{X: c.Min.X, Y: c.Center().Y}, line) })
	}
}

// key lays the legend out in rows above the plot, where it can hide no data.
func (l *layout) key(entries []entry) {
	const line, thumb, gap vg.Length = 13, 18, 10
	style, left := lettering(plainText, ink, draw.XLeft, draw.YCenter), vg.Length(0)
	for i, e := range entries {
		width := thumb + 4 + style.Width(e.label)
		if i > 0 && left+width <= l.width {
			l.height -= line
		} else {
			left = 0
		}
		offset := left
		l.stack(line, func(c draw.Canvas) {
			c.Min.X += offset
			c.FillText(style, vg.Point{X: c.Min.X + thumb + 4, Y: c.Center().Y}, e.label)
			c.Max.X, c.Min.Y, c.Max.Y = c.Min.X+thumb, c.Min.Y+2.5, c.Max.Y-2.5
			for _, t := range e.thumbs {
				t.Thumbnail(&c)
			}
		})
		left += width + gap
	}
}

func (f *Figure) plot(c draw.Canvas) {
	p, grid := plot.New(), plotter.NewGrid()
	p.BackgroundColor = nil
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	p.Add(f.layers...)
	f.X.apply(&p.X, c.Size().X.Points()/48)
	f.Y.apply(&p.Y, 6)
	if f.Y.Names != nil {
		p.Y.Scale, grid.Horizontal.Color = plot.InvertedScale{Normalizer: plot.LinearScale{}}, nil
	}
	for _, name := range f.X.Names {
		if p.X.Tick.Label.Width(name) > (c.Size().X-60)/vg.Length(len(f.X.Names)) {
			p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/6, draw.XRight, draw.YCenter
		}
	}
	if f.SameScale {
		equalise(p, c)
	}
	p.Draw(c)
}

// shorten makes a name fit for one line of XML.
func shorten(name string, limit int) string {
	chars := []rune(name)
	for i, char := range chars {
		if !unicode.IsPrint(char) {
			chars[i] = ' '
		}
	}
	if len(chars) <= limit {
		return string(chars)
	}
	return string(chars[:limit/2]) + "…" + string(chars[len(chars)-(limit-1)/2:])
}
