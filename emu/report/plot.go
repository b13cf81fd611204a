package report

import (
	"errors"
	"fmt"
	"html/template"
	"os"
	"path/filepath"

	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/linkmodel/wholefile"
)

// Plot is a finished figure. It says on its face whether it is measured or modelled.
type Plot struct {
	// Name is the name of its files, without the extension.
	Name, Title string
	SVG, PDF    []byte
}

// Save writes NAME.svg and NAME.pdf in a folder, which it makes if need be.
func (p Plot) Save(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	path := filepath.Join(folder, p.Name)
	if err := wholefile.Write(path+".svg", p.SVG); err != nil {
		return err
	}
	return wholefile.Write(path+".pdf", p.PDF)
}

// drawing is a plot on its way to the page.
type drawing struct {
	Name, Caption string
	Figure        *chart.Figure
	Wide          bool
	// Source is the SVG. Narrow is the srcset attribute of a wide plot, drawn again for phones.
	Source template.URL
	Narrow template.HTMLAttr
}

func (d *drawing) render() (_ Plot, err error) {
	// gonum panics on what it cannot draw, and when it cannot write the temporary files of a PDF's font.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("drawing %s: %v", d.Name, cause)
		}
	}()
	width := chart.Column
	if d.Wide {
		narrow, err := d.Figure.SVG(width)
		if err != nil {
			return Plot{}, err
		}
		width, d.Narrow = chart.Wide, template.HTMLAttr(`srcset="`+dataURL("image/svg+xml", narrow)+`"`)
	}
	svg, svgErr := d.Figure.SVG(width)
	pdf, pdfErr := d.Figure.PDF(width)
	d.Source = dataURL("image/svg+xml", svg)
	return Plot{Name: d.Name, Title: d.Figure.Title, SVG: svg, PDF: pdf}, errors.Join(svgErr, pdfErr)
}
