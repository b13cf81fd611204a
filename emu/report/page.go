package report

import (
	_ "embed"
	"fmt"
	"html/template"
)

// page is report.html, for either kind of folder. All of its strings are plain text, which the template escapes.
type page struct {
	Kind, Title, Subtitle, Description string
	Banners                            []card
	Cards                              []card
	Figures                            []keyFigure
	Sections                           []section
	Version                            string
}

// tone colours a card. Its words say the same.
type tone string

const (
	good    tone = "good"
	caution tone = "caution"
	bad     tone = "bad"
)

type card struct {
	Label, Headline string
	Tone            tone
	Lines, Items    []string
	// Bar splits a whole into shares.
	Bar []share
}

type share struct {
	Class, Label string
	Count        int
}

type keyFigure struct{ Label, Value, Unit string }

type section struct {
	ID, Title string
	Notes     []string
	Plots     []*drawing
	Frames    []picture
	Tables    []table
	Items     []string
	// Listing is scenario.yaml.
	Listing string
}

type picture struct {
	Caption string
	Source  template.URL
}

type table struct {
	Title, Note string
	Header      []string
	Rows        [][]string
	// Words is how many columns at the left hold words, not numbers.
	Words  int
	Folded bool
}

// maxRows keeps the page of a big scenario small enough to open.
const maxRows = 300

// addTable leaves an empty table out, and cuts a long one short. The file is where the whole is.
func (s *section) addTable(t table, file string) {
	if len(t.Rows) > maxRows {
		t.Note += fmt.Sprintf(" These are the first %d of %s rows; %s has them all.", maxRows, count(len(t.Rows)), file)
		t.Rows = t.Rows[:maxRows]
	}
	if len(t.Rows) > 0 {
		s.Tables = append(s.Tables, t)
	}
}

// addPlots skips those that are nil, for want of data.
func (s *section) addPlots(drawings ...*drawing) {
	for _, d := range drawings {
		if d != nil {
			s.Plots = append(s.Plots, d)
		}
	}
}

func (p *page) add(sections ...section) {
	for _, s := range sections {
		if len(s.Notes)+len(s.Plots)+len(s.Frames)+len(s.Tables)+len(s.Items) > 0 {
			p.Sections = append(p.Sections, s)
		}
	}
}

//go:embed page.html
var pageSource string

//go:embed page.css
var pageStyle string

func pageTemplate() (*template.Template, error) {
	return template.New("page").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(pageStyle) }, "count": count[int],
	}).Parse(pageSource)
}
