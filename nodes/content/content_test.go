package content

import (
	"slices"
	"testing"
)

func TestPathRoundTrip(t *testing.T) {
	item := Item{Video: 12, Segment: 3, Row: 4, Column: 5, Level: 1}
	if got, err := ParsePath(item.Path()); err != nil || got != item {
		t.Errorf("ParsePath(%q) = %v, %v", item.Path(), got, err)
	}
	for _, path := range []string{"", "/", "/videos/1", item.Path() + "/x", "/videos/01/segments/0/rows/0/columns/0/levels/0"} {
		if _, err := ParsePath(path); err == nil {
			t.Errorf("ParsePath(%q) succeeded", path)
		}
	}
}

func TestPairs(t *testing.T) {
	type ends [4]int // row and column of Before, then of After
	for name, test := range map[string]struct {
		grid        Catalogue
		view        Item
		maxDistance int
		want        []ends
	}{
		"row, then column":          {Catalogue{Rows: 3, Columns: 3}, Item{Row: 1, Column: 1}, 2, []ends{{1, 0, 1, 2}, {0, 1, 2, 1}}},
		"end of a line":             {Catalogue{Rows: 1, Columns: 8}, Item{}, 4, nil},
		"across the seam":           {Catalogue{Rows: 1, Columns: 8, Wrap: true}, Item{}, 3, []ends{{0, 7, 0, 1}, {0, 7, 0, 2}, {0, 6, 0, 1}}},
		"a ring of two has no pair": {Catalogue{Rows: 2, Columns: 2, Wrap: true}, Item{}, 9, nil},
		"never the same view twice": {Catalogue{Rows: 1, Columns: 3, Wrap: true}, Item{Column: 2}, 9, []ends{{0, 1, 0, 0}}},
	} {
		var got []ends
		for _, p := range test.grid.Pairs(test.view, test.maxDistance) {
			if distance := test.grid.Distance(p.After, test.view, p.Before); distance != p.Distance {
				t.Errorf("%s: Distance is %d for %+v", name, distance, p)
			}
			got = append(got, ends{p.Before.Row, p.Before.Column, p.After.Row, p.After.Column})
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

// The multi-view proxy's worked example, with views counted from 1.
func TestSynthesisableViewsOnALine(t *testing.T) {
	line := Catalogue{Rows: 1, Columns: 16}
	cached := func(i Item) bool { return slices.Contains([]int{2, 5, 9, 11}, i.Column+1) }
	var got []int
	for column := range line.Columns {
		view := Item{Column: column}
		if !cached(view) && slices.ContainsFunc(line.Pairs(view, 3), func(p Pair) bool { return cached(p.Before) && cached(p.After) }) {
			got = append(got, column+1)
		}
	}
	if want := []int{3, 4, 10}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
